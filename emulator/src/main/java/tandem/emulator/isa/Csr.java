package tandem.emulator.isa;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The control and status registers that a hart has. A numbered family of counters or events is one constant. */
public enum Csr {
    FFLAGS(0x001),
    FRM(0x002),
    FCSR(0x003),
    SSTATUS(0x100),
    SIE(0x104),
    STVEC(0x105),
    SCOUNTEREN(0x106),
    SENVCFG(0x10a),
    SSCRATCH(0x140),
    SEPC(0x141),
    SCAUSE(0x142),
    STVAL(0x143),
    SIP(0x144),
    STIMECMP(0x14d),
    SATP(0x180),
    MSTATUS(0x300),
    MISA(0x301),
    MEDELEG(0x302),
    MIDELEG(0x303),
    MIE(0x304),
    MTVEC(0x305),
    MCOUNTEREN(0x306),
    MENVCFG(0x30a),
    MCOUNTINHIBIT(0x320),
    MHPMEVENT(0x323, 29),
    MSCRATCH(0x340),
    MEPC(0x341),
    MCAUSE(0x342),
    MTVAL(0x343),
    MIP(0x344),
    PMPCFG0(0x3a0),
    PMPCFG2(0x3a2),
    PMPADDR0(0x3b0),
    PMPADDR1(0x3b1),
    PMPADDR2(0x3b2),
    PMPADDR3(0x3b3),
    PMPADDR4(0x3b4),
    PMPADDR5(0x3b5),
    PMPADDR6(0x3b6),
    PMPADDR7(0x3b7),
    PMPADDR8(0x3b8),
    PMPADDR9(0x3b9),
    PMPADDR10(0x3ba),
    PMPADDR11(0x3bb),
    PMPADDR12(0x3bc),
    PMPADDR13(0x3bd),
    PMPADDR14(0x3be),
    PMPADDR15(0x3bf),
    MCYCLE(0xb00),
    MINSTRET(0xb02),
    MHPMCOUNTER(0xb03, 16),
    CYCLE(0xc00),
    TIME(0xc01),
    INSTRET(0xc02),
    HPMCOUNTER(0xc03, 16),
    MVENDORID(0xf11),
    MARCHID(0xf12),
    MIMPID(0xf13),
    MHARTID(0xf14),
    MCONFIGPTR(0xf15);

    /** All of them, indexed by ordinal. */
    public static final List<Csr> ALL = List.of(values());

    private static final @Nullable Csr[] BY_NUMBER = new Csr[1 << 12];

    private static final Map<String, Integer> NUMBERS = new HashMap<>();

    static {
        for (Csr csr : ALL) {
            csr.numbers().forEach(number -> {
                BY_NUMBER[number] = csr;
                NUMBERS.put(describe(number), number);
            });
        }
    }

    private final int number;
    private final int members;

    Csr(int number) {
        this(number, 1);
    }

    Csr(int number, int members) {
        this.number = number;
        this.members = members;
    }

    public static Optional<Csr> byNumber(int number) {
        return Optional.ofNullable(number >>> 12 == 0 ? BY_NUMBER[number] : null);
    }

    public static Optional<Csr> byName(String name) {
        return Arrays.stream(values())
                .filter(csr -> csr.toString().equals(name))
                .findFirst();
    }

    public static Optional<Integer> numberOf(String name) {
        return Optional.ofNullable(NUMBERS.get(name));
    }

    /** The name of the CSR with this number, or the number where there is none. */
    public static String describe(int number) {
        return byNumber(number)
                .map(csr -> csr.members == 1 ? csr.toString() : csr.toString() + number % 32)
                .orElse(Hex.of(number));
    }

    public IntStream numbers() {
        return IntStream.range(number, number + members);
    }

    /** Of a family, the first. */
    public int number() {
        return number;
    }

    public boolean isReadOnly() {
        return number >>> 10 == 3;
    }

    public Privilege leastPrivilege() {
        return Privilege.of(number >>> 8 & 3);
    }

    public boolean isFloat() {
        return number <= FCSR.number;
    }

    /** Whether it is a counter, or says what one counts. */
    public boolean isCounting() {
        return this == MHPMEVENT || (number >= MCYCLE.number && number <= HPMCOUNTER.number);
    }

    /** Whether a hart may lack it, and so trap on its use. */
    public boolean isOptional() {
        return switch (this) {
            case STIMECMP, MENVCFG, SENVCFG, MCOUNTINHIBIT, MCONFIGPTR, CYCLE, TIME, INSTRET, HPMCOUNTER -> true;
            default -> isPmp();
        };
    }

    public boolean isPmp() {
        return number >= PMPCFG0.number && number <= PMPADDR15.number;
    }

    /** The bits that clocks, devices and the maker set, so that no instruction stream determines them. */
    public long hardwareBits() {
        return switch (this) {
            case MIP, SIP -> ~Cause.SUPERVISOR_SOFTWARE_INTERRUPT.bit();
            case MCYCLE, MINSTRET, MHPMCOUNTER, CYCLE, TIME, INSTRET, HPMCOUNTER, MVENDORID, MARCHID, MIMPID -> -1;
            default -> 0;
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
