package tandem.difftest.fuzz.targets.memory.program;

import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import net.jqwik.api.Shrinkable;
import net.jqwik.api.ShrinkingDistance;
import tandem.emulator.isa.Paging;

/**
 * Tells jqwik which programs are simpler than this one: fewer operations first, then plainer operands. It works from
 * the program alone, so one that was read from a corpus shrinks as well as one that was just generated.
 */
public record ShrinkableProgram(Program value) implements Shrinkable<Program> {
    @Override
    public Stream<Shrinkable<Program>> shrink() {
        ShrinkingDistance own = distance();
        List<Operation> operations = value.operations();
        return Stream.concat(shorter(operations), plainer(operations, 0))
                .distinct()
                .<Shrinkable<Program>>map(simpler -> new ShrinkableProgram(new Program(simpler)))
                .filter(candidate -> candidate.value().isWellFormed())
                .filter(candidate -> candidate.distance().compareTo(own) < 0);
    }

    @Override
    public ShrinkingDistance distance() {
        List<Operation> all = value.flattened();
        return ShrinkingDistance.of(
                all.size(), all.stream().mapToLong(ShrinkableProgram::oddness).sum());
    }

    private static long oddness(Operation operation) {
        long anchor = switch (operation.at().anchor()) {
            case HEAP, MAP -> 0;
            case ZERO, GUARD, OLD_MAP -> 1;
            case END -> 40;
        };
        int kind = operation.kind() == OperationKind.BRK ? 40 : operation.kind().ordinal();
        return kind
                + anchor
                + oddness(operation.at().offset())
                + operation.size() / 64
                + oddness(operation.size())
                + oddness(operation.request())
                + operation.meanwhile().size();
    }

    private static long oddness(MapRequest request) {
        return (request.file() == MapRequest.PLAIN.file() ? 0L : 1L)
                + Integer.bitCount(request.protection() ^ MapRequest.PLAIN.protection())
                + (request.isShared() ? 1 : 0);
    }

    private static long oddness(long number) {
        long magnitude = number < 0 ? -number : number;
        long unaligned = number % PAGE == 0 ? 0 : 16;
        return unaligned + Long.SIZE - Long.numberOfLeadingZeros(magnitude) + Long.bitCount(magnitude);
    }

    private static Stream<List<Operation>> shorter(List<Operation> list) {
        Stream.Builder<List<Operation>> lists = Stream.builder();
        for (int count = list.size(); count > 0; count /= 2) {
            for (int end = list.size(); end >= count; end -= count) {
                lists.add(replace(list, end - count, end, List.of()));
            }
        }
        for (int i = 0; i < list.size(); i++) {
            Operation operation = list.get(i);
            if (operation.kind() == OperationKind.FORK) {
                lists.add(replace(list, i, i + 1, operation.child()));
                lists.add(replace(list, i, i + 1, operation.meanwhile()));
            }
            if (i > 0
                    && operation.at().anchor() == Address.Anchor.OLD_MAP
                    && list.get(i - 1).kind() == OperationKind.MMAP) {
                lists.add(replace(
                        list,
                        i - 1,
                        i + 1,
                        List.of(operation.withAddress(Address.map(operation.at().offset())))));
            }
            // Without a move of the break, a first growth may have to be larger.
            if (i > 0 && operation.kind() == OperationKind.SBRK && list.get(0).kind() == OperationKind.SBRK) {
                Operation both = Operation.sbrk(
                        list.get(0).at().offset() + operation.at().offset());
                lists.add(replace(replace(list, i, i + 1, List.of()), 0, 1, List.of(both)));
            }
        }
        return lists.build();
    }

    /** {@code heapBytes} is how far the break has moved before the list, if every sbrk succeeds. */
    private static Stream<List<Operation>> plainer(List<Operation> list, long heapBytes) {
        List<Stream<List<Operation>>> streams = new ArrayList<>();
        long bytes = heapBytes;
        for (int i = 0; i < list.size(); i++) {
            int index = i;
            Operation operation = list.get(i);
            streams.add(variants(operation, bytes).map(variant -> replace(list, index, index + 1, List.of(variant))));
            if (operation.kind() == OperationKind.SBRK) {
                bytes += operation.at().offset();
            } else if (operation.kind() == OperationKind.BRK) {
                bytes = operation.at().offset() + (operation.at().anchor() == Address.Anchor.END ? bytes : 0);
            }
        }
        return streams.stream().flatMap(Function.identity());
    }

    private static Stream<Operation> variants(Operation operation, long heapBytes) {
        List<Operation> child = operation.child();
        List<Operation> meanwhile = operation.meanwhile();
        OperationKind kind = operation.kind();
        Address at = operation.at();
        if (kind == OperationKind.FORK) {
            return Stream.concat(
                    Stream.concat(shorter(child), plainer(child, heapBytes))
                            .map(less -> Operation.fork(less, meanwhile)),
                    Stream.concat(shorter(meanwhile), plainer(meanwhile, heapBytes))
                            .map(less -> Operation.fork(child, less)));
        }
        Stream<Operation> kinds = Stream.of(
                Operation.sbrk(kind == OperationKind.BRK ? at.offset() - heapBytes : PAGE),
                Operation.of(OperationKind.LOAD, at, 1),
                Operation.of(OperationKind.STORE, at, 1),
                Operation.of(OperationKind.STORE, at, operation.size()),
                Operation.of(OperationKind.READ_FILE, at, operation.size()),
                Operation.of(OperationKind.FSTAT, at),
                Operation.of(OperationKind.OPEN, at));
        Stream<Operation> addresses =
                kind.hasAddress() ? plainer(at, heapBytes).map(operation::withAddress) : Stream.of();
        Stream<Operation> sizes =
                Stream.of(0, 1, 2, 4, 8, 16, 4096, 8192, 12288).map(operation::withSize);
        Stream<Operation> both = kind.family() == OperationKind.Family.BUFFER && at.offset() > 0
                ? Stream.of(Operation.of(kind, new Address(at.anchor(), Address.pageCeiling(at.offset()) - 8), 16))
                : Stream.of();
        return Stream.of(both, addresses, sizes, kinds, plainerMappings(operation))
                .flatMap(Function.identity());
    }

    private static Stream<Operation> plainerMappings(Operation operation) {
        if (operation.at().anchor() == Address.Anchor.OLD_MAP) {
            return Stream.of(operation.withAddress(Address.map(operation.at().offset())));
        }
        MapRequest old = operation.request();
        return Stream.of(
                        new MapRequest(MapRequest.PLAIN.file(), old.protection(), old.isShared()),
                        new MapRequest(old.file(), MapRequest.PLAIN.protection(), old.isShared()),
                        new MapRequest(old.file(), old.protection() & ~MapRequest.EXECUTE, old.isShared()),
                        new MapRequest(old.file(), old.protection(), false))
                .filter(request -> !request.equals(old) && operation.kind() == OperationKind.MMAP)
                .map(request ->
                        Operation.mmap(request, operation.size(), operation.at().offset()));
    }

    private static Stream<Address> plainer(Address at, long heapBytes) {
        long offset = at.offset();
        long page = Paging.pageOf(offset);
        long roundest = Long.signum(offset) * Long.highestOneBit(offset < 0 ? -offset : offset);
        Stream<Address> rounder = Stream.of(
                        0L,
                        PAGE,
                        -PAGE,
                        2 * PAGE,
                        page,
                        page + PAGE,
                        roundest,
                        roundest / 2,
                        page - PAGE,
                        offset - PAGE,
                        page + 1,
                        page + 8,
                        page + PAGE - 8)
                .map(other -> new Address(at.anchor(), other));
        return at.anchor() == Address.Anchor.END
                ? Stream.concat(
                        Stream.of(Address.heap(heapBytes + offset), Address.heap(0), Address.heap(PAGE)), rounder)
                : rounder;
    }

    private static List<Operation> replace(List<Operation> list, int from, int to, List<Operation> others) {
        List<Operation> result = new ArrayList<>(list.subList(0, from));
        result.addAll(others);
        result.addAll(list.subList(to, list.size()));
        return result;
    }
}
