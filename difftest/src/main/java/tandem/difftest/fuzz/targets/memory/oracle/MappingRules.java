package tandem.difftest.fuzz.targets.memory.oracle;

import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;

import java.util.Set;
import java.util.stream.LongStream;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.MapRequest;
import tandem.difftest.fuzz.targets.memory.program.MapRequest.Descriptor;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.emulator.isa.Hex;

/** What a correct kernel may answer to mmap and munmap, and what the mapped file may then hold. */
final class MappingRules {
    private final Oracle oracle;
    private final ProcessModel process;
    private final AddressSpaceModel space;
    private final MappingModel mappings;

    MappingRules(Oracle oracle, ProcessModel process) {
        this.oracle = oracle;
        this.process = process;
        this.space = process.space();
        this.mappings = space.mappings();
    }

    /** Through the file, any process can come to see the effect, so these circumstances are the whole program's. */
    void began(Operation operation, long address) {
        switch (operation.kind()) {
            case MMAP -> {
                MapRequest request = operation.request();
                oracle.note(Circumstance.MAPPED);
                noteIf(request.isShared(), Circumstance.SHARED);
                noteIf(!request.allows(MapRequest.READ), Circumstance.ODD_PROTECTION);
                noteIf(address != 0, Circumstance.OFFSET);
                noteIf(operation.size() % PAGE != 0 || operation.size() == 0, Circumstance.ODD_LENGTH);
            }
            case MMAP_MANY -> {
                oracle.note(Circumstance.MAPPED);
                oracle.note(Circumstance.MANY_MAPPINGS);
                mappings.leaveUncharted(Address.TRAPFRAME);
            }
            case MUNMAP -> {
                oracle.note(Circumstance.UNMAPPED);
                noteIf(!isAtAnEnd(address, address + operation.size()), Circumstance.ODD_UNMAP);
            }
            case REMOVE_FILE -> oracle.note(Circumstance.REMOVED);
            default -> {}
        }
    }

    private void noteIf(boolean holds, Circumstance circumstance) {
        if (holds) {
            oracle.note(circumstance);
        }
    }

    /** Why this mmap must fail, if it must. */
    Set<Circumstance> obstacles(Operation operation) {
        MapRequest request = operation.request();
        Descriptor file = request.file();
        boolean isGone = file == Descriptor.CLOSED || (oracle.file().isRemoved && file.compareTo(Descriptor.OTHER) < 0);
        boolean writesFile = request.isShared() && request.allows(MapRequest.WRITE);
        if (isGone || (writesFile && (file == Descriptor.READ_ONLY || file == Descriptor.OTHER))) {
            return Set.of(Circumstance.BAD_DESCRIPTOR);
        }
        boolean isUnreadable =
                file == Descriptor.PIPE || (file == Descriptor.WRITE_ONLY && request.allows(MapRequest.READ));
        return isUnreadable ? Set.of(Circumstance.UNREADABLE) : Set.of();
    }

    void returned(Operation operation, long address, long result) {
        switch (operation.kind()) {
            case MMAP -> mapped(operation, address, result);
            case MUNMAP -> unmapped(address, address + operation.size(), result);
            case LOAD_FILE -> loaded(address, result);
            case SIZE_OF_FILE -> measured(result);
            case REMOVE_FILE -> oracle.file().isRemoved = true;
            default -> {}
        }
    }

    private void mapped(Operation operation, long offset, long start) {
        MapRequest request = operation.request();
        long end = start + operation.size();
        boolean isAllowed = obstacles(operation).isEmpty();
        boolean isInDoubt = offset % PAGE != 0 || request.file() == Descriptor.WRITE_ONLY;
        if (start == -1) {
            boolean isUsual = offset == 0
                    && operation.size() > 0
                    && !isInDoubt
                    && request.allows(MapRequest.READ)
                    && !request.allows(MapRequest.EXECUTE);
            if (isAllowed && isUsual && !oracle.mayLackRoom() && space.end() - space.heap() < Oracle.SMALL_HEAP) {
                process.fail(
                        Symptom.CALL_FAILED, process.action() + " should succeed, but returned -1.", "result != -1");
            }
        } else if (!isAllowed) {
            process.fail(Symptom.CALL_ACCEPTED, process.action() + " should return -1, but succeeded.", "result == -1");
            oracle.giveUp();
        } else if (start == end || isVacant(start, end)) {
            mappings.add(new MappedPage.Mapping(request, start, end), offset, isInDoubt);
            oracle.countMappings(1);
        } else {
            String sentence = "%s should return the start of pages that are not in use, but returned %s."
                    .formatted(process.action(), Hex.of(start));
            process.fail(Symptom.WRONG_ADDRESS, sentence, "result % PAGE == 0 && result >= end && result != old_map");
        }
    }

    private boolean isVacant(long start, long end) {
        return start % PAGE == 0
                && start >= space.end()
                && end > start
                && end <= oracle.traits().heapLimit()
                && !mappings.overlaps(start, end);
    }

    /** Whether the range is whole pages of one mapping, or ends just where that does. */
    private boolean isWithinOne(long start, long end) {
        MappedPage first = mappings.at(start);
        if (first == null || start % PAGE != 0 || end <= start || end > first.mapping.end()) {
            return false;
        }
        return (end % PAGE == 0 || end == first.mapping.end())
                && LongStream.iterate(start, page -> page < end, page -> page + PAGE)
                        .allMatch(page -> mappings.isPartOf(first.mapping, page));
    }

    private boolean isAtAnEnd(long start, long end) {
        MappedPage first = mappings.at(start);
        return first != null
                && isWithinOne(start, end)
                && (!mappings.isPartOf(first.mapping, start - PAGE)
                        || !mappings.isPartOf(first.mapping, Address.pageCeiling(end)));
    }

    private void unmapped(long start, long end, long result) {
        if (result == 0 && isWithinOne(start, end)) {
            mappings.remove(start, end, oracle.isWriteBackSure());
            return;
        } else if (isAtAnEnd(start, end) && !oracle.isScarce()) {
            process.fail(
                    Symptom.CALL_FAILED,
                    "%s should succeed, but returned %d.".formatted(process.action(), result),
                    "result == 0");
        }
        if (start <= end) {
            mappings.doubt(start, end);
        }
    }

    private void loaded(long offset, long result) {
        if (!oracle.file().isRemoved) {
            process.compare(Symptom.WRONG_FILE, Long.BYTES, i -> oracle.file().get(offset + i), result);
        }
    }

    private void measured(long size) {
        if (!oracle.file().isRemoved && size != FileModel.SIZE) {
            String sentence = "The mapped file should still have %d bytes, but has %d.".formatted(FileModel.SIZE, size);
            process.fail(
                    size > FileModel.SIZE ? Symptom.FILE_GREW : Symptom.WRONG_FILE,
                    sentence,
                    "result == " + FileModel.SIZE);
        }
    }
}
