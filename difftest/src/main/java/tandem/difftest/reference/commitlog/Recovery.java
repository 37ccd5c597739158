package tandem.difftest.reference.commitlog;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.reference.commitlog.rules.CsrRules;
import tandem.difftest.reference.commitlog.rules.InstructionRules;
import tandem.difftest.reference.commitlog.rules.PagingRules;
import tandem.difftest.reference.commitlog.rules.TrapRules;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.verdict.Mistake;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.HartEditor;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;

/** Names what went wrong in an instruction that the other hart has retired, and then gives the emulator its effects. */
record Recovery(Follower follower, MemoryPeek peek, CsrRules csrs, TrapFollower traps) {
    /** The instruction's operands, what its destination held, and the hart's latest trap, all from before it ran. */
    record Before(long first, long second, long overwritten, Trap lastTrap) {}

    @SuppressWarnings("ReferenceEquality") // Each trap is an object of its own.
    void from(DivergenceException e, CommitLine line, Step step, Before before) {
        Hart hart = peek.hart();
        Instruction instruction = line.instruction();
        InstructionRules rules = new InstructionRules(instruction, line.pc, before.first, before.second);
        boolean hasTrapped = hart.lastTrap() != before.lastTrap;
        boolean isOtherCode = !(hasTrapped && hart.lastTrap().isFetchFault()) && hart.commit().bits != line.bits;
        if (hasTrapped) {
            new HartEditor(hart).retractTrap();
        }
        if (hasTrapped || isOtherCode) {
            Mistake mistake = isOtherCode
                    ? rules.fetch(line.bits, hart.commit().bits)
                    : TrapRules.missed(hart, follower.machine(), instruction, hart.lastTrap());
            follower.handler().diverged(e, line, List.of(mistake));
            csrs.forget(Privilege.MACHINE);
            csrs.forget(Privilege.SUPERVISOR);
            traps.loseTrack();
            writeCsr(instruction, before.first, line.rd == 0 ? OptionalLong.empty() : OptionalLong.of(line.result));
        } else {
            Optional<Mistake> inMemory = blameMemory(line, hart.commit());
            follower.handler()
                    .diverged(e, line, inMemory.map(List::of).orElseGet(() -> blameInstruction(line, step, rules)));
            inMemory.ifPresent(unused -> peek.ram().write(hart.commit().physical, hart.commit().size, line.result));
            hart.setRegister(instruction.rd(), before.overwritten);
            if (line.rd != 0) {
                writeCsr(instruction, before.first, OptionalLong.of(line.result));
            }
        }
        hart.setRegister(line.rd, line.result);
        if (line.storeSize != 0) {
            peek.write(line.storeAddress, line.storeSize, line.stored);
        }
    }

    /** A load may find other bytes through no fault of its own, since the disk and the page walker write RAM too. */
    private Optional<Mistake> blameMemory(CommitLine line, Commit ours) {
        long theirs = Alu.truncate(line.result, Math.max(1, ours.size));
        boolean isSameLoad =
                ours.access == Commit.LOADS && line.rd == ours.rd && (!line.loads || line.loadAddress == ours.address);
        if (!isSameLoad || theirs == ours.loaded || !peek.ram().contains(ours.physical, ours.size)) {
            return Optional.empty();
        }
        return PagingRules.marks(ours.physical, theirs, ours.loaded)
                .filter(unused -> ours.physical % Long.BYTES == 0
                        && follower.stale().tables().hasHeldTable(ours.physical))
                .or(() -> follower.disk().blame(ours, theirs));
    }

    private List<Mistake> blameInstruction(CommitLine line, Step step, InstructionRules rules) {
        Commit ours = peek.hart().commit();
        if (step.knows(Step.ADDRESS) && step.commit.access != ours.access) {
            return List.of(rules.accesses(step.commit.access, ours.access));
        } else if (line.loads && line.loadAddress != ours.address) {
            return List.of(rules.address(line.loadAddress, ours.address));
        } else if (line.storeSize != 0 && line.storeAddress != ours.address) {
            return List.of(rules.address(line.storeAddress, ours.address));
        } else if (line.rd != ours.rd) {
            return List.of(rules.destination(line.rd, ours.rd));
        } else if (line.result == ours.result) {
            return List.of(rules.store(line.stored, line.storeSize, ours));
        }
        return csrOf(line.instruction())
                .map(csr -> csrs.explain(csr, line.result, ours.result))
                .orElseGet(() -> List.of(rules.result(line.result, ours.result)));
    }

    /** Does a CSR instruction again, on the value that the other hart found if the line shows that. */
    private void writeCsr(Instruction instruction, long first, OptionalLong found) {
        Hart hart = peek.hart();
        csrOf(instruction).filter(csr -> csr.hardwareBits() != -1).ifPresent(csr -> {
            found.ifPresent(value -> new HartEditor(hart).show(csr, value));
            if (instruction.writesCsr() && !csr.isReadOnly()) {
                long operand = instruction.readsRs1() ? first : instruction.rs1();
                hart.setCsr(csr, instruction.function().applyAsLong(hart.csr(csr), operand));
            }
        });
    }

    private static Optional<Csr> csrOf(Instruction instruction) {
        return instruction.accessesCsr() ? Csr.byNumber((int) instruction.immediate()) : Optional.empty();
    }
}
