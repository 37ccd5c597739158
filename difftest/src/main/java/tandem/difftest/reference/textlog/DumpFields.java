package tandem.difftest.reference.textlog;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.reference.log.WordScanner;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Register;

/** Numbers the values in QEMU's dump of a hart: the registers, pc, the CSRs, and then the hypervisor's CSRs. */
final class DumpFields {
    static final List<Csr> CSRS = List.of(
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
            Csr.STVAL,
            Csr.MSCRATCH,
            Csr.SSCRATCH,
            Csr.SATP);

    private static final List<String> HYPERVISOR_CSRS =
            List.of("hstatus", "vsstatus", "hideleg", "hedeleg", "vstvec", "vsepc", "vscause", "htval", "mtval2");

    static final int LAST_REGISTER = Register.COUNT - 1;
    static final int PC = Register.COUNT;
    static final int FIRST_CSR = PC + 1;
    static final int HART = of(Csr.MHARTID);
    static final int FIRST_HYPERVISOR_CSR = FIRST_CSR + CSRS.size();
    static final int COUNT = FIRST_HYPERVISOR_CSR + HYPERVISOR_CSRS.size();
    static final int NONE = -1;

    private static final List<String> NAMES = new ArrayList<>();

    /** A hash table from a name, packed into a long, to its field. */
    private static final long[] KEYS = new long[1 << Byte.SIZE];

    private static final int[] NUMBERS = new int[KEYS.length];

    static {
        IntStream.range(0, Register.COUNT).forEach(i -> define("x" + i + "/" + Register.name(i)));
        Stream.of(List.of("pc"), CSRS, HYPERVISOR_CSRS).flatMap(List::stream).forEach(name -> define(name.toString()));
    }

    private DumpFields() {}

    private static void define(String name) {
        long key = WordScanner.at("%-8s".formatted(name).getBytes(StandardCharsets.US_ASCII), 0);
        int slot = slot(key);
        KEYS[slot] = key;
        NUMBERS[slot] = NAMES.size();
        NAMES.add(name);
    }

    private static int slot(long key) {
        int slot = (int) ((key * 0x9e37_79b9_7f4a_7c15L) >>> (Long.SIZE - Byte.SIZE));
        while (KEYS[slot] != key && KEYS[slot] != 0) {
            slot = (slot + 1) % KEYS.length;
        }
        return slot;
    }

    /** The field with this name, padded with spaces to a word, or {@link #NONE}. */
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
