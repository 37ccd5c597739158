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
 * Folds steps and states into 64 bits. Each fold is one-to-one in the digest so far and in each value, so that a single
 * wrong value always shows. Recordings hold these digests: the arithmetic is part of their format.
 */
public final class Digest implements Accelerator.Observer, Stateful {
    private static final long CHAIN = 0x9e37_79b9_7f4a_7c15L;
    private static final long SPREAD = 0xd6e8_feb8_6659_fd93L;

    private long value;

    /** The digest of a checkpoint: each page's CRC-32C, folded in order. */
    public static long of(CheckpointScope scope, PhysicalMemory ram) {
        Digest digest = new Digest();
        CRC32C crc = new CRC32C();
        for (long page : scope.pages(ram)) {
            crc.reset();
            crc.update(ram.page(page));
            digest.fold(crc.getValue());
        }
        return digest.value;
    }

    /** The digest of some sectors: their CRC-32C. */
    public static long of(ByteBuffer bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes.duplicate());
        return crc.getValue();
    }

    public void add(Commit step) {
        if (step.access == 0) {
            add(step.pc, step.bits, step.rd, step.result, (long) step.fcsr << 56);
        } else {
            long access = access(step.address, step.physical, step.loaded, step.stored);
            add(step.pc, step.bits, step.rd, step.result + access, shape(step.access, step.size));
        }
    }

    @Override
    public boolean entering(long page) {
        return true;
    }

    @Override
    public boolean computed(long pc, int bits, int rd, long result) {
        add(pc, bits, rd, result, 0);
        return true;
    }

    @Override
    public boolean loaded(long pc, int bits, int rd, long result, int size, long address, long physical, long bytes) {
        add(pc, bits, rd, result + access(address, physical, bytes, 0), shape(Commit.LOADS, size));
        return true;
    }

    @Override
    public boolean stored(long pc, int bits, int size, long address, long physical, long bytes) {
        add(pc, bits, 0, access(address, physical, 0, bytes), shape(Commit.STORES, size));
        return true;
    }

    private void add(long pc, int bits, int rd, long values, long shape) {
        fold(values + spread(pc, 7) + spread(Integer.toUnsignedLong(bits) | ((long) rd << 32) | shape, 13));
    }

    private static long shape(int access, int size) {
        return ((long) access << 40) | ((long) size << 48);
    }

    private static long access(long address, long physical, long loaded, long stored) {
        return spread(address, 23) + spread(physical, 31) + spread(loaded, 41) + spread(stored, 53);
    }

    /** The CSRs are summed, so that their order is no part of the format. */
    public void add(State state) {
        Privilege privilege = state.privilege;
        fold(state.pc);
        fold(privilege == null ? -1 : privilege.code());
        for (int i = 1; i < state.registerCount; i++) {
            fold(state.registers[i]);
        }
        long sum = 0;
        for (long rest = state.present; rest != 0; rest &= rest - 1) {
            Csr csr = State.first(rest);
            sum += next(csr.number() * SPREAD, state.get(csr) & ~csr.hardwareBits());
        }
        fold(sum);
    }

    /** The digest so far. A new one begins. */
    public long take() {
        long result = value;
        value = 0;
        return result;
    }

    @Override
    public Runnable save() {
        long saved = value;
        return () -> value = saved;
    }

    private void fold(long word) {
        value = next(value, word);
    }

    private static long next(long digest, long word) {
        return Long.rotateLeft((digest + word) * CHAIN, 29);
    }

    private static long spread(long word, int rotation) {
        return Long.rotateLeft(word * SPREAD, rotation);
    }
}
