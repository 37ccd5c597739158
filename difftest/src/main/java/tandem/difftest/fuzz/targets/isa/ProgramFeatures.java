package tandem.difftest.fuzz.targets.isa;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Status;
import tandem.emulator.isa.Trap;
import tandem.emulator.memory.PageWalk;
import tandem.emulator.memory.PhysicalMemory;

/** The situations that one program meets, by which programs are told apart. A feature is any list of facts. */
final class ProgramFeatures {
    private static final long PERMISSIONS = Pte.VALID | Pte.READ | Pte.WRITE | Pte.EXECUTE | Pte.USER;

    final Set<List<Object>> seen = new HashSet<>();

    private final PhysicalMemory ram;

    /** As of before the instruction, whose trap changes it. */
    private long status;

    ProgramFeatures(PhysicalMemory ram) {
        this.ram = ram;
    }

    void ran(Hart hart, Privilege mode) {
        Commit commit = hart.commit();
        Instruction i = Instruction.decode(commit.bits);
        long cause = commit.trapped ? hart.lastTrap().cause() : -1;
        add(i.op(), cause);
        if (i.accessesCsr()) {
            Csr csr = Csr.byNumber((int) i.immediate()).orElse(null);
            add(
                    String.valueOf(csr),
                    i.writesCsr(),
                    cause,
                    commit.trapped || !isGuarded(csr) ? mode == Privilege.MACHINE : mode);
        } else if (i.kind().compareTo(Behaviour.Kind.FENCE) > 0) {
            add(i.kind(), mode, cause, status & Status.maskOf(Status.TVM, Status.TW, Status.TSR));
            add(i.kind(), mode, status & Status.maskOf(Status.MPP, Status.SPP, Status.MPRV));
        } else if (i.kind() == Behaviour.Kind.FLOAT) {
            add(i.op(), commit.fcsr & 0x1f);
            add(cause, i.roundingMode(), Status.FS.get(status), Register.isFloat(i.rd()), commit.fcsr != 0);
        } else if (commit.trapped || commit.access != 0) {
            accessed(hart, i, commit.trapped ? hart.lastTrap().tval() : commit.address, cause, mode);
        }
        status = hart.csr(Csr.MSTATUS);
    }

    /** Whether more than the mode decides who may use it. */
    private static boolean isGuarded(@Nullable Csr csr) {
        return csr != null && (csr.isCounting() || csr == Csr.SATP || csr == Csr.STIMECMP);
    }

    private void accessed(Hart hart, Instruction i, long address, long cause, Privilege mode) {
        boolean borrows = mode == Privilege.MACHINE && Status.MPRV.isSet(status);
        Privilege rights = borrows ? Privilege.of(Status.MPP.get(status)) : mode;
        boolean isAligned = i.size() == 0 || address % i.size() == 0;
        add(i.kind(), cause, isAligned, Paging.pageOf(address) == Paging.pageOf(address + i.size() - 1));
        add(i.kind(), cause, rights, borrows);
        add(i.kind(), hart.commit().access, i.size(), hart.commit().result == 0);
        translated(hart, address, cause, rights, i.kind() == Behaviour.Kind.STORE);
    }

    void trapped(Hart hart, Privilege from, Trap trap) {
        add(
                trap.cause(),
                from,
                hart.privilege(),
                hart.csr(hart.privilege() == Privilege.MACHINE ? Csr.MTVEC : Csr.STVEC) & 1);
        if (trap.isFetchFault()) {
            add(trap.cause(), from, trap.tval() == trap.epc());
            translated(hart, trap.tval(), trap.cause(), from, false);
        }
    }

    private void translated(Hart hart, long address, long cause, Privilege rights, boolean stores) {
        List<PageWalk.Entry> walk =
                PageWalk.of(ram, hart.csr(Csr.SATP), address).entries();
        if (!walk.isEmpty() && rights != Privilege.MACHINE) {
            PageWalk.Entry last = walk.get(walk.size() - 1);
            long pte = last.pte();
            add(cause, rights, stores, pte & PERMISSIONS);
            add(cause, rights, pte & (Pte.READ | Pte.USER), status & Status.maskOf(Status.SUM, Status.MXR));
            add(cause, last.level(), Pte.isLeaf(pte), Pte.hasReservedBits(pte), ram.contains(Pte.address(pte), 1));
            add(cause, stores, pte & (Pte.ACCESSED | Pte.DIRTY), hart.csr(Csr.MENVCFG) == 0);
        }
        if (ram.contains(address, 1)) {
            protectedBy(hart, address, cause, rights, stores);
        }
    }

    /** The kinds of PMP rule that have a bound near the address, and on which side of it they lie. */
    private void protectedBy(Hart hart, long address, long cause, Privilege rights, boolean stores) {
        for (int rule = 1; rule < ProtectionSnippets.LAST_FREE_RULE; rule++) {
            long config = hart.csr(rule < 8 ? Csr.PMPCFG0 : Csr.PMPCFG2) >>> (8 * (rule % 8)) & 0xff;
            long distance = address - (hart.csr(Csr.ALL.get(Csr.PMPADDR0.ordinal() + rule)) << 2);
            if (config != 0 && Math.abs(distance) < Paging.PAGE_SIZE) {
                add(config & 0x18, cause < 0, Math.max(-8, Math.min(8, distance)));
                add(config & 0x9b, cause < 0, stores, rights == Privilege.MACHINE);
            }
        }
    }

    private void add(Object... facts) {
        seen.add(List.of(facts));
    }
}
