package tandem.difftest.trace;

/** The digest of recordings up to version 4: one chain, into which each step is folded after the one before. */
final class ChainDigest extends Digest {
    private long value;

    @Override
    void addComputed(long identity, int rd, long result) {
        value = fold(value, identity + result);
    }

    @Override
    void addAccess(long identity, long result, long address, long physical, long loaded, long stored) {
        long access = spread(address, 23) + spread(physical, 31) + spread(loaded, 41) + spread(stored, 53);
        value = fold(value, identity + result + access);
    }

    @Override
    public void add(State state) {
        value = fold(value, state);
    }

    @Override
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
}
