package tandem.difftest.reference.commitlog;

import java.util.OptionalLong;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.trace.State;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Extension;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;
import tandem.emulator.isa.Trap;

/**
 * The bits of one hart's CSRs that the specification leaves to the maker, and that the log has not shown since they
 * were last written. The first line to show them settles them. The manual lists them all.
 */
final class CsrChoices {
    private static final long EXTENSIONS = ((1L << 26) - 1) & ~(1L << ('I' - 'A'));
    private static final long HYPERVISOR_INTERRUPTS = 0x1444;
    private static final long GUEST_INTERRUPTS = 0x444;
    private static final long SUPERVISOR_INTERRUPTS = 0x222;
    private static final long STANDARD_INTERRUPTS = 0xaaa;
    private static final long STANDARD_EXCEPTIONS = 0xb3fe;
    private static final long ASID = 0xffffL << 44;
    private static final long VECTORED = 1;
    private static final long ABOVE_4_GIB = -1L << 30;
    private static final long EACH_RULE = 0x0101_0101_0101_0101L;
    private static final long RULE_RESERVED = 0x60;
    private static final long DIRTY = 3;
    private static final long RESERVED_MODE = 2;

    private final Hart hart;
    private final Checker checker;
    private final CommitQueue lines;
    private final long[] open = new long[Csr.ALL.size()];

    /** What the latest write asked for. */
    private final long[] asked = new long[Csr.ALL.size()];

    private final boolean anyTvalMayBeZero;
    /** Until the hart has shown F, in misa or by using it, mstatus.FS may be always zero. */
    private boolean mayLackFloats = true;

    private boolean wroteMisa;

    /** Whether mstatus.MPP was last given the reserved value, and so may hold any mode. */
    private boolean modeIsOpen;

    /** What satp held, if its latest write asked for Sv48 or Sv57: a hart that lacks the mode ignores the write. */
    private OptionalLong satpIfRefused = OptionalLong.empty();

    CsrChoices(Hart hart, Profile profile, Checker checker, CommitQueue lines) {
        this.anyTvalMayBeZero = profile.has(Trait.TVAL_MAY_BE_ZERO);

        this.lines = lines;
        this.hart = hart;
        this.checker = checker;
        open[Csr.MISA.ordinal()] = EXTENSIONS;
        open[Csr.MIDELEG.ordinal()] = HYPERVISOR_INTERRUPTS;
        open[Csr.MENVCFG.ordinal()] = OptionalTraps.HARDWARE_MARKS_PAGES;
        for (Csr csr : new Csr[] {Csr.MTVEC, Csr.PMPCFG0, Csr.PMPADDR0, Csr.STIMECMP, Csr.MCONFIGPTR}) {
            open[csr.ordinal()] = -1;
            asked[csr.ordinal()] = -1;
        }
        hart.onTrap((unused, from, trap) -> trapped(trap));
    }

    /** The bits that a hart may keep or drop when they are written as ones. */
    private static long optional(Csr csr, long value) {
        return switch (csr) {
            case MSTATUS -> Status.VS.mask();
            case MEDELEG -> ~STANDARD_EXCEPTIONS;
            case MIDELEG -> ~SUPERVISOR_INTERRUPTS;
            case MIE -> ~STANDARD_INTERRUPTS;
            case MTVEC, STVEC -> VECTORED;
            case SATP -> ASID;
            case MENVCFG, SENVCFG, MCOUNTEREN, SCOUNTEREN, MCOUNTINHIBIT -> -1;
            // W without R is reserved.
            case PMPCFG0, PMPCFG2 -> EACH_RULE * RULE_RESERVED | (~value & EACH_RULE) << 1;
            default -> csr.isPmp() ? ABOVE_4_GIB : 0;
        };
    }

    private void trapped(Trap trap) {
        boolean mayBeZero = anyTvalMayBeZero || trap.is(Cause.ILLEGAL_INSTRUCTION) || trap.is(Cause.BREAKPOINT);
        open[TrapHandler.in(hart.privilege().code()).tval.ordinal()] = mayBeZero ? trap.tval() : 0;
        modeIsOpen &= hart.privilege() != Privilege.MACHINE;
    }

    /** Called before the emulator runs a line's instruction. */
    void before(CommitLine line, Instruction instruction) {
        if (instruction.accessesCsr()) {
            Csr.byNumber((int) instruction.immediate())
                    .filter(State::isComparable)
                    .ifPresent(csr -> beforeAccess(line, instruction, csr));
        } else if (modeIsOpen && instruction.kind() == Kind.MRET) {
            settleModeByNextLine();
        } else if (instruction.kind() == Kind.FLOAT || instruction.kind() == Kind.FLOAT_LOAD) {
            mayLackFloats = false;
        }
    }

    private void settleModeByNextLine() {
        int distance = 1;
        CommitLine next = lines.peek(distance);
        while (next != null && next.hart != hart.id()) {
            next = lines.peek(++distance);
        }
        if (next != null && next.pc == hart.csr(Csr.MEPC)) {
            long stillOpen = open[Csr.MSTATUS.ordinal()];
            settle(Csr.MSTATUS, Status.MPP.with(hart.csr(Csr.MSTATUS), next.privilege));
            open[Csr.MSTATUS.ordinal()] = stillOpen;
        }
        modeIsOpen = false;
    }

    private void beforeAccess(CommitLine line, Instruction instruction, Csr csr) {
        if (line.rd != 0) {
            settle(csr, line.result);
        }
        if (!instruction.writesCsr()) {
            return;
        } else if (csr == Csr.MISA) {
            wroteMisa = true;
            return;
        }
        int index = holder(csr).ordinal();
        long operand = instruction.readsRs1() ? hart.register(instruction.rs1()) : instruction.rs1();
        long untouched = instruction.kind() == Kind.CSR_MODIFY ? open[index] & ~operand : 0;
        long fixedOnes = csr == Csr.MIDELEG ? HYPERVISOR_INTERRUPTS : 0;
        asked[index] = instruction.function().applyAsLong(hart.csr(csr) | (open[index] & ~fixedOnes), operand);
        open[index] = untouched | (asked[index] & optional(holder(csr), asked[index])) | fixedOnes;
        if (csr == Csr.MSTATUS) {
            boolean setsMode = instruction.kind() == Kind.CSR_SWAP || (~operand & Status.MPP.mask()) == 0;
            modeIsOpen = Status.MPP.get(asked[index]) == RESERVED_MODE || (modeIsOpen && !setsMode);
        } else if (csr == Csr.SATP) {
            boolean isOptional = Paging.topLevel(asked[index]) > Paging.SV39_TOP_LEVEL;
            satpIfRefused = isOptional ? OptionalLong.of(hart.csr(csr)) : OptionalLong.empty();
        }
    }

    /** A line shows this value. If only open bits differ, the emulator takes them; if not, the comparison will fail. */
    void settle(Csr csr, long shown) {
        Csr holder = holder(csr);
        long free = open[holder.ordinal()];
        open[holder.ordinal()] = 0;
        if (csr == Csr.MSTATUS && modeIsOpen) {
            free |= Status.MPP.get(shown) == RESERVED_MODE ? 0 : Status.MPP.mask();
            modeIsOpen = false;
        } else if (csr == Csr.SATP) {
            free = satpIfRefused.equals(OptionalLong.of(shown)) ? -1 : free;
            satpIfRefused = OptionalLong.empty();
        }
        if (holder == Csr.MSTATUS && isLegalFloatState(Status.FS.get(shown))) {
            free |= Status.FS.mask();
        } else if (csr == Csr.MISA) {
            // A hart need not implement misa, which then reads as zero.
            free = free != 0 && shown == 0 ? -1 : free;
            mayLackFloats &= (shown & Extension.F.misaBit()) == 0;
        }
        long differing = (shown ^ hart.csr(csr)) & ~(holder == Csr.MSTATUS ? Status.SD.mask() : 0);
        if (differing == 0) {
            return;
        } else if ((differing & ~free) == 0 && isWhole(csr, shown)) {
            checker.took(Input.CSR_CHOICE);
            long value = hart.csr(holder) ^ differing;
            hart.adoptCsr(holder, holder == Csr.MSTATUS ? withSummary(value) : value);
        } else if (csr == Csr.MISA && wroteMisa && (differing & ~EXTENSIONS) == 0) {
            throw new UndecidedException("unsupported: Tandem cannot turn an extension on or off through misa");
        }
    }

    /** Without F the field may be always zero, and with it a hart may call any state but off dirty. */
    private boolean isLegalFloatState(long shown) {
        return shown == 0 ? mayLackFloats : shown == DIRTY && Status.FS.isSet(hart.csr(Csr.MSTATUS));
    }

    /** A tval is all there or zero, a hypervisor's interrupts come together, and an address loses only its top. */
    private boolean isWhole(Csr csr, long shown) {
        if (csr == Csr.MTVAL || csr == Csr.STVAL) {
            return shown == 0;
        }
        long wanted = asked[csr.ordinal()];
        if (csr == Csr.MIDELEG) {
            return (shown & ~wanted) == 0 || (shown & GUEST_INTERRUPTS) == GUEST_INTERRUPTS;
        }
        boolean isAddress = csr.isPmp() && csr != Csr.PMPCFG0 && csr != Csr.PMPCFG2;
        return !isAddress || shown == 0 || shown == (wanted & -1L >>> Long.numberOfLeadingZeros(shown));
    }

    private static long withSummary(long status) {
        return Status.SD.with(status, Status.FS.get(status) == DIRTY || Status.VS.get(status) == DIRTY ? 1 : 0);
    }

    private static Csr holder(Csr csr) {
        return csr == Csr.SSTATUS ? Csr.MSTATUS : csr;
    }
}
