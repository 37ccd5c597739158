package tandem.emulator.hart;

import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.memory.Stateful;

/** Physical memory protection: sixteen rules, read from the CSRs that hold them. */
final class Pmp implements Stateful {
    private static final int RULES = 16;
    private static final int LOCKED = 0x80;
    private static final int READ = 1;
    private static final int WRITE = 2;
    private static final long MODES = 0x1818_1818_1818_1818L;
    private static final int OFF = 0;
    private static final int TOP_OF_RANGE = 1;
    private static final int FOUR_BYTES = 2;

    private final CsrFile csrs;
    private final Profile profile;
    private final boolean present;
    private final boolean keepsOldStarts;
    private final boolean seesOnlyEnds;

    /** For each rule, the address register before its own, as it was when the rule was last written. */
    private final long[] starts = new long[RULES];

    /** The rules that match anything, in order, once they have been worked out. */
    private Range @Nullable [] ranges;

    private record Range(long first, long last, int config) {}

    Pmp(CsrFile csrs, boolean present, Profile profile) {
        this.csrs = csrs;
        this.profile = profile;
        this.present = present;
        this.keepsOldStarts = profile.has(Trait.TOP_OF_RANGE_KEEPS_OLD_START);
        this.seesOnlyEnds = profile.has(Trait.PMP_SEES_ONLY_ENDS);
    }

    boolean isPresent() {
        return present;
    }

    /** Whether an mret to a lower mode traps at once, since no rule is on. */
    boolean refusesReturn() {
        if (!present) {
            return profile.has(Trait.MRET_NEEDS_PMP);
        }
        return hasNoRule() && !profile.has(Trait.PMP_STARTS_OPEN) && !profile.has(Trait.PMP_WITHOUT_RULES_ALLOWS_ALL);
    }

    private boolean hasNoRule() {
        return ((csrs.held(Csr.PMPCFG0) | csrs.held(Csr.PMPCFG2)) & MODES) == 0;
    }

    /** The first rule that touches the bytes decides, and must cover them all. */
    boolean allows(long address, int size, Access access, Privilege privilege) {
        return allows(address, size, access, privilege, seesOnlyEnds);
    }

    /** Whether every access within the page is allowed. */
    boolean allowsPage(long page, Access access, Privilege privilege) {
        return allows(page, Paging.PAGE_SIZE, access, privilege, false);
    }

    private boolean allows(long address, int size, Access access, Privilege privilege, boolean onlyEnds) {
        long last = address + size - 1;
        for (Range range : ranges()) {
            if (below(last, range.first) || below(range.last, address)) {
                continue;
            } else if (onlyEnds && below(address, range.first) && below(range.last, last)) {
                continue;
            }
            boolean covered = !below(address, range.first) && !below(range.last, last);
            boolean exempt = privilege == Privilege.MACHINE && (range.config & LOCKED) == 0;
            // R, W and X lie one bit lower here than in a PTE.
            return covered && (exempt || (range.config & (access.permission >> 1)) != 0);
        }
        return !present
                || privilege == Privilege.MACHINE
                || (profile.has(Trait.PMP_WITHOUT_RULES_ALLOWS_ALL) && hasNoRule());
    }

    private Range[] ranges() {
        if (ranges == null) {
            ranges = IntStream.range(0, present ? RULES : 0)
                    .filter(rule -> mode(rule) != OFF && !isEmpty(rule))
                    .mapToObj(rule -> new Range(first(rule), last(rule), config(rule)))
                    .toArray(Range[]::new);
        }
        return ranges;
    }

    /** To be called when a register has changed. */
    void forgetRanges() {
        ranges = null;
    }

    void write(Csr csr, long value) {
        forgetRanges();
        long writable = writableBits(csr);
        long legal = csr == Csr.PMPCFG0 || csr == Csr.PMPCFG2 ? legalRules(csrs.held(csr), value) : value;
        csrs.hold(csr, (csrs.held(csr) & ~writable) | (legal & writable));
        for (int rule = 1; rule < RULES; rule++) {
            boolean inConfig = csr == configOf(rule) && (byte) (writable >>> (8 * (rule % 8))) != 0;
            if (inConfig || (csr.number() == Csr.PMPADDR0.number() + rule && writable != 0)) {
                starts[rule] = address(rule - 1);
            }
        }
    }

    /** W without R is reserved. */
    private long legalRules(long old, long wanted) {
        long rules = wanted;
        for (int shift = 0; shift < Long.SIZE; shift += Byte.SIZE) {
            boolean isWriteOnly = ((wanted >>> shift) & (READ | WRITE)) == WRITE;
            if (isWriteOnly && profile.has(Trait.WRITE_ONLY_RULE_LOSES_W)) {
                rules &= ~((long) WRITE << shift);
            } else if (isWriteOnly && profile.has(Trait.WRITE_ONLY_RULE_IS_IGNORED)) {
                rules ^= (rules ^ old) & (0xffL << shift);
            }
        }
        return rules;
    }

    /** The bits of a PMP register that no lock protects. */
    private long writableBits(Csr csr) {
        int rule = csr.number() - Csr.PMPADDR0.number();
        if (rule >= 0) {
            boolean boundsLockedRange = rule + 1 < RULES && isLocked(rule + 1) && mode(rule + 1) == TOP_OF_RANGE;
            return isLocked(rule) || boundsLockedRange ? 0 : -1;
        }
        long bits = 0;
        for (int i = 0; i < 8; i++) {
            bits |= isLocked((csr == Csr.PMPCFG0 ? 0 : 8) + i) ? 0 : 0xffL << (8 * i);
        }
        return bits;
    }

    private long first(int rule) {
        long address = address(rule);
        return switch (mode(rule)) {
            case TOP_OF_RANGE -> (keepsOldStarts || rule == 0 ? starts[rule] : address(rule - 1)) << 2;
            case FOUR_BYTES -> address << 2;
            default -> (address & (address + 1)) << 2;
        };
    }

    private long last(int rule) {
        long address = address(rule);
        return switch (mode(rule)) {
            case TOP_OF_RANGE -> (address << 2) - 1;
            case FOUR_BYTES -> address << 2 | 3;
            default -> (address | (address + 1)) << 2 | 3;
        };
    }

    private boolean isEmpty(int rule) {
        long top = address(rule) << 2;
        boolean wraps = top == 0 && profile.has(Trait.TOP_OF_RANGE_WRAPS_AT_ZERO);
        return mode(rule) == TOP_OF_RANGE && !wraps && !below(first(rule), top);
    }

    private long address(int rule) {
        return csrs.held(Csr.ALL.get(Csr.PMPADDR0.ordinal() + rule));
    }

    private static Csr configOf(int rule) {
        return rule < 8 ? Csr.PMPCFG0 : Csr.PMPCFG2;
    }

    private int config(int rule) {
        return (int) (csrs.held(configOf(rule)) >>> (8 * (rule % 8))) & 0xff;
    }

    private int mode(int rule) {
        return config(rule) >>> 3 & 3;
    }

    private boolean isLocked(int rule) {
        return (config(rule) & LOCKED) != 0;
    }

    private static boolean below(long a, long b) {
        return Long.compareUnsigned(a, b) < 0;
    }

    @Override
    public Runnable save() {
        long[] saved = starts.clone();
        return () -> {
            System.arraycopy(saved, 0, starts, 0, RULES);
            forgetRanges();
        };
    }
}
