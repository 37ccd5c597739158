package tandem.difftest.fuzz.targets.memory.oracle;

import static tandem.difftest.fuzz.targets.memory.oracle.AddressSpaceModel.UNKNOWN;

import java.util.Arrays;
import java.util.BitSet;
import tandem.difftest.fuzz.targets.memory.oracle.AddressSpaceModel.Touch;
import tandem.difftest.fuzz.targets.memory.program.MapRequest;
import tandem.emulator.isa.Paging;

/** The model of one page of a mapping, in one process. */
final class MappedPage {
    final Mapping mapping;

    /** Its place in the file. */
    final long offset;

    final short[] bytes = new short[Paging.PAGE_SIZE];

    /** The bytes whose latest store was to this very page, and those of them that a parent stored. */
    final BitSet own = new BitSet();

    final BitSet inherited = new BitSet();

    Touch touch = Touch.NEVER;

    /** After a call whose effect kernels may choose: nothing is known of the page, not even that it is there. */
    boolean isInDoubt;

    /** One call of mmap. {@code end} need not be aligned. */
    record Mapping(MapRequest request, long start, long end) {}

    MappedPage(Mapping mapping, long offset) {
        this.mapping = mapping;
        this.offset = offset;
    }

    /** The lab lets a child read its mappings afresh, so it need not see what its parent stored in a shared one. */
    MappedPage forChild() {
        MappedPage copy = new MappedPage(mapping, offset);
        copy.isInDoubt = isInDoubt;
        System.arraycopy(bytes, 0, copy.bytes, 0, bytes.length);
        if (isShared()) {
            own.stream().forEach(i -> copy.bytes[i] = UNKNOWN);
        } else {
            copy.own.or(own);
            copy.inherited.or(own);
        }
        return copy;
    }

    boolean isShared() {
        return mapping.request.isShared();
    }

    /** Whether it is of the file that programs change, and not of the other. */
    boolean isOfChangingFile() {
        return mapping.request.file() != MapRequest.Descriptor.OTHER;
    }

    long fileSize() {
        return isOfChangingFile() ? FileModel.SIZE : FileModel.OTHER_SIZE;
    }

    void doubt() {
        isInDoubt = true;
        own.clear();
        Arrays.fill(bytes, (short) UNKNOWN);
    }
}
