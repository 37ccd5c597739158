package tandem.emulator.hart;

import java.util.Optional;
import java.util.OptionalLong;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;

/** The instructions that depend on privilege or change it. Each checks its precondition first. */
final class SystemInstructions {
    private final Hart hart;
    private final CsrFile csrs;
    private final CacheBlocks blocks;

    SystemInstructions(Hart hart) {
        this.hart = hart;
        this.csrs = hart.csrs;
        this.blocks = new CacheBlocks(hart);
    }

    /** Runs one instruction and gives the next pc. */
    long execute(Instruction i, long pc) {
        switch (i.kind()) {
            case CSR_SWAP, CSR_MODIFY -> accessCsr(i);
            case FENCE -> {} // Harts take turns, and code is checked as it is fetched.
            case ECALL -> throw hart.exception(ecallCause(), 0);
            case EBREAK -> throw hart.exception(Cause.BREAKPOINT, hart.profile.has(Trait.BREAKPOINT_HAS_TVAL) ? pc : 0);
            case MRET -> {
                return returnFromMachineMode(i);
            }
            case SRET -> {
                requireSupervisor(i, Status.TSR);
                return hart.traps.leave(Privilege.SUPERVISOR);
            }
            case WFI -> {
                if (hart.privilege != Privilege.USER || !hart.profile.has(Trait.USER_MAY_WAIT)) {
                    requireSupervisor(i, Status.TW);
                }
                hart.interrupts.await();
            }
            case SFENCE -> {
                requireSupervisor(i, Status.TVM);
                hart.fences++;
                hart.mmu.flush();
                if (hart.oldTables != null) {
                    hart.oldTables.fenced(hart, operand(i.rs1()), operand(i.rs2()));
                }
                if (hart.watcher != null) {
                    hart.watcher.fenced(hart, operand(i.rs1()), operand(i.rs2()));
                }
            }
            case WAIT_ON_RESERVATION -> {
                // The wait may end at once. One with no time limit may also be forbidden, and QEMU then gives no tval.
                if (i.op() == Op.WRS_NTO && hart.privilege != Privilege.MACHINE && csrs.traps(Status.TW)) {
                    throw hart.exception(Cause.ILLEGAL_INSTRUCTION, 0);
                }
            }
            case CACHE_BLOCK -> blocks.execute(i);
            default -> throw hart.illegal(i);
        }
        return pc + i.length();
    }

    private OptionalLong operand(int register) {
        return register == 0 ? OptionalLong.empty() : OptionalLong.of(hart.x[register]);
    }

    private Cause ecallCause() {
        return switch (hart.privilege) {
            case USER -> Cause.USER_ECALL;
            case SUPERVISOR -> Cause.SUPERVISOR_ECALL;
            case MACHINE -> Cause.MACHINE_ECALL;
        };
    }

    private long returnFromMachineMode(Instruction i) {
        if (hart.privilege != Privilege.MACHINE) {
            throw hart.profile.has(Trait.MRET_LEAVES_STALE_TVAL)
                    ? hart.exception(Cause.ILLEGAL_INSTRUCTION, hart.traps.lastInstruction)
                    : hart.illegal(i);
        }
        if (Privilege.of(Status.MPP.get(csrs.held(Csr.MSTATUS))) != Privilege.MACHINE && csrs.pmp.refusesReturn()) {
            throw hart.profile.has(Trait.MRET_WITHOUT_PMP_RULES_IS_ACCESS_FAULT)
                    ? hart.exception(Cause.FETCH_ACCESS_FAULT, hart.traps.lastAddress)
                    : hart.illegal(i);
        }
        return hart.traps.leave(Privilege.MACHINE);
    }

    /** Machine mode may always; supervisor mode may unless {@code veto} is set. */
    private void requireSupervisor(Instruction i, Status veto) {
        boolean vetoed = hart.privilege == Privilege.SUPERVISOR && csrs.traps(veto);
        if (hart.privilege == Privilege.USER || vetoed) {
            throw hart.illegal(i);
        }
    }

    private void accessCsr(Instruction i) {
        int number = (int) i.immediate();
        Optional<Csr> known = Csr.byNumber(number);
        Csr csr = known.isPresent()
                ? known.get()
                : Equipment.familyOfZero(hart.profile, number).orElse(null);
        long operand = i.readsRs1() ? hart.x[i.rs1()] : i.rs1();
        boolean idle = i.kind() == Kind.CSR_MODIFY && operand == 0;
        boolean asksToWrite = i.writesCsr() && !(idle && hart.profile.has(Trait.EMPTY_MASK_MAY_NAME_READ_ONLY_CSR));
        if (csr == null || !csrs.permits(csr, number, hart.privilege, asksToWrite)) {
            throw hart.illegal(i);
        }
        if (csr.isOptional() || known.isEmpty()) {
            hart.mayRaise(Choices.Kind.OPTIONAL_CSR, Cause.ILLEGAL_INSTRUCTION, Integer.toUnsignedLong(i.bits()));
        }
        if (known.isEmpty()) {
            hart.setRegister(i.rd(), withHardwareBits(csr, 0));
            return;
        }
        if (csr.hardwareBits() != 0) {
            hart.inputs.beforeCsrRead(csr);
        }
        long old = csr.isCounting() ? csrs.counters.read(csr, number) : csrs.read(csr);
        if (asksToWrite && !(idle && hart.profile.has(Trait.EMPTY_MASK_WRITES_NOTHING))) {
            // A line that a device holds high is not written back into mip.
            write(csr, number, i.function().applyAsLong(csr == Csr.MIP ? csrs.held(csr) : old, operand));
        }
        if (i.rd() != 0) {
            hart.x[i.rd()] = withHardwareBits(csr, old);
        }
    }

    private void write(Csr csr, int number, long value) {
        if (csr.isCounting()) {
            csrs.counters.write(csr, number, csrs.kept(csr, value));
        } else {
            hart.setCsr(csr, value);
            plantFault(csr);
        }
    }

    private long withHardwareBits(Csr csr, long own) {
        long hardware = csr == Csr.MHPMEVENT && hart.profile.has(Trait.EVENTS_ARE_INPUTS) ? -1 : csr.hardwareBits();
        if (hardware == 0) {
            return own;
        }
        Inputs.Kind kind = csr.isCounting()
                ? Inputs.Kind.COUNTER_READ
                : csr.isReadOnly() ? Inputs.Kind.IDENTITY_READ : Inputs.Kind.PENDING_READ;
        return (own & ~hardware) | (hart.inputs.take(kind, own) & hardware);
    }

    /** Flips the lowest bit that the register lets change. */
    private void plantFault(Csr csr) {
        boolean keepsWrites = csr != Csr.MISA && csr.hardwareBits() == 0;
        if (keepsWrites && hart.fault.strikes(Fault.Kind.CSR, hart.clock.instructions)) {
            long right = csrs.read(csr);
            for (int bit = 0; bit < Long.SIZE && csrs.read(csr) == right; bit++) {
                hart.setCsr(csr, right ^ (1L << bit));
            }
        }
    }
}
