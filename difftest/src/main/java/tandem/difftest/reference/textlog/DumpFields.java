package tandem.difftest.reference.textlog;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.trace.State;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Register;

/**
 * Numbers the values that Tandem reads in QEMU's dump of a hart: the registers, pc, the CSRs, and then the hypervisor's
 * CSRs. Which of them a dump has depends on the QEMU.
 */
final class DumpFields {
    /** Those that every QEMU prints. */
    private static final List<Csr> USUAL_CSRS = List.of(
            Csr.MHARTID,
            Csr.MSTATUS,
            Csr.MIP,
            Csr.MIE,
            Csr.MIDELEG,
            Csr.MEDELEG,
            Csr.MTVEC,
            Csr.STVEC,
            Csr.MEPC,
            Csr.SEPC,
            Csr.MCAUSE,
            Csr.SCAUSE,
            Csr.MTVAL,
            Csr.STVAL);

    static final List<Csr> CSRS = Stream.concat(
                    USUAL_CSRS.stream(), Csr.ALL.stream().filter(csr -> State.isComparable(csr) && !csr.isFloat()))
            .distinct()
            .toList();

    private static final List<String> HYPERVISOR_CSRS =
            List.of("hstatus", "vsstatus", "hideleg", "hedeleg", "vstvec", "vsepc", "vscause", "htval", "mtval2");

    static final int LAST_REGISTER = Register.COUNT - 1;
    static final int PC = Register.COUNT;
    static final int FIRST_CSR = PC + 1;
    static final int HART = of(Csr.MHARTID);
    static final int FIRST_OPTIONAL = FIRST_CSR + USUAL_CSRS.size();
    static final int FIRST_HYPERVISOR_CSR = FIRST_CSR + CSRS.size();
    static final int COUNT = FIRST_HYPERVISOR_CSR + HYPERVISOR_CSRS.size();
    static final int NONE = -1;

    private static final int SLOT_BITS = 10;
    private static final List<String> NAMES = new ArrayList<>();

    /** A hash table from the {@link #key} of a name to its field. */
    private static final long[] KEYS = new long[1 << SLOT_BITS];

    private static final int[] NUMBERS = new int[KEYS.length];

    static {
        IntStream.range(0, Register.COUNT).forEach(i -> define("x" + i + "/" + Register.name(i)));
        Stream.of(List.of("pc"), CSRS, HYPERVISOR_CSRS).flatMap(List::stream).forEach(name -> define(name.toString()));
    }

    private DumpFields() {}

    private static void define(String name) {
        long key = 0;
        for (int i = name.length() - 1; i >= 0; i--) {
            key = key(key, name.charAt(i));
        }
        int slot = slot(key);
        KEYS[slot] = key;
        NUMBERS[slot] = NAMES.size();
        NAMES.add(name);
    }

    /** The key of a name, from that of all but its first letter. The empty name's is zero. */
    static long key(long rest, int first) {
        return (rest + first) * 0x9e37_79b9_7f4a_7c15L;
    }

    private static int slot(long key) {
        int slot = (int) (key >>> (Long.SIZE - SLOT_BITS));
        while (KEYS[slot] != key && KEYS[slot] != 0) {
            slot = (slot + 1) % KEYS.length;
        }
        return slot;
    }

    /** The field whose name has this key, or {@link #NONE}. */
    static int named(long key) {
        int slot = slot(key);
        return KEYS[slot] == 0 ? NONE : NUMBERS[slot];
    }

    /** The field that a report calls by this name, or else pc. */
    static int reportedAs(String name) {
        return IntStream.range(0, COUNT)
                .filter(field -> name.equals(field < PC ? Register.name(field) : name(field)))
                .findFirst()
                .orElse(PC);
    }

    static int of(Csr csr) {
        return FIRST_CSR + CSRS.indexOf(csr);
    }

    static String name(int field) {
        return NAMES.get(field);
    }
}
