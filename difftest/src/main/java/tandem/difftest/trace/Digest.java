package tandem.difftest.trace;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.memory.PhysicalMemory;
import tandem.emulator.memory.Stateful;

/**
 * Folds steps and states into 64 bits, so that a single wrong value always shows. Recordings hold these digests: the
 * arithmetic is part of their format.
 */
public abstract sealed class Digest implements Accelerator.Observer, Stateful permits ChainDigest, SumDigest {
    static final long CHAIN = 0x9e37_79b9_7f4a_7c15L;
    static final long SPREAD = 0xd6e8_feb8_6659_fd93L;

    private static final int FIRST_VERSION_WITH_SUMS = 5;

    public static Digest current() {
        return new SumDigest();
    }

    /** The digest of spans in a recording of this version. */
    public static Digest ofVersion(int version) {
        return version < FIRST_VERSION_WITH_SUMS ? new ChainDigest() : current();
    }

    /** The digest of a checkpoint: each page's CRC-32C, folded in order. */
    public static long of(CheckpointScope scope, PhysicalMemory ram) {
        long digest = 0;
        CRC32C crc = new CRC32C();
        for (long page : scope.pages(ram)) {
            crc.reset();
            crc.update(ram.page(page));
            digest = fold(digest, crc.getValue());
        }
        return digest;
    }

    /** The digest of some sectors: their CRC-32C. */
    public static long of(ByteBuffer bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes.duplicate());
        return crc.getValue();
    }

    public final void add(Commit step) {
        if (step.access == 0) {
            addComputed(identity(step.pc, step.bits, step.rd, (long) step.fcsr << 56), step.rd, step.result);
        } else {
            long identity = identity(step.pc, step.bits, step.rd, shape(step.access, step.size));
            addAccess(identity, step.result, step.address, step.physical, step.loaded, step.stored);
        }
    }

    @Override
    public final boolean entering(long page) {
        return true;
    }

    @Override
    public final boolean computed(long pc, int bits, int rd, long result) {
        addComputed(identity(pc, bits, rd, 0), rd, result);
        return true;
    }

    @Override
    public final boolean loaded(
            long pc, int bits, int rd, long result, int size, long address, long physical, long bytes) {
        addAccess(identity(pc, bits, rd, shape(Commit.LOADS, size)), result, address, physical, bytes, 0);
        return true;
    }

    @Override
    public final boolean stored(long pc, int bits, int size, long address, long physical, long bytes) {
        addAccess(identity(pc, bits, 0, shape(Commit.STORES, size)), 0, address, physical, 0, bytes);
        return true;
    }

    abstract void addComputed(long identity, int rd, long result);

    abstract void addAccess(long identity, long result, long address, long physical, long loaded, long stored);

    public abstract void add(State state);

    /** The digest so far. A new one begins. */
    public abstract long take();

    /** The part of a step that is the same each time, and so a constant in translated code. */
    private static long identity(long pc, int bits, int rd, long shape) {
        return spread(pc, 7) + spread(Integer.toUnsignedLong(bits) | ((long) rd << 32) | shape, 13);
    }

    private static long shape(int access, int size) {
        return ((long) access << 40) | ((long) size << 48);
    }

    /** The CSRs are summed, so that their order is no part of the format. */
    static long fold(long start, State state) {
        Privilege privilege = state.privilege;
        long digest = fold(fold(start, state.pc), privilege == null ? -1 : privilege.code());
        for (int i = 1; i < state.registerCount; i++) {
            digest = fold(digest, state.registers[i]);
        }
        long sum = 0;
        for (long rest = state.present; rest != 0; rest &= rest - 1) {
            Csr csr = State.first(rest);
            sum += fold(csr.number() * SPREAD, state.get(csr) & ~csr.hardwareBits());
        }
        return fold(digest, sum);
    }

    /** It is one-to-one in each of its arguments. */
    static long fold(long digest, long word) {
        return Long.rotateLeft((digest + word) * CHAIN, 29);
    }

    static long spread(long word, int rotation) {
        return Long.rotateLeft(word * SPREAD, rotation);
    }
}
