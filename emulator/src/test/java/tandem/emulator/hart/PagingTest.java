package tandem.emulator.hart;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.emulator.Bench;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.machine.Board;

@Tag("quick")
class PagingTest {
    private static final long ROOT = Bench.DATA;
    private static final long LEAVES = ROOT + 0x2000;
    private static final long FRAME = ROOT + 0x10000;
    private static final long READABLE = Pte.VALID | Pte.READ;
    private static final long WRITABLE = READABLE | Pte.WRITE;

    /** Runs in supervisor mode, with RAM mapped in place and page 1 mapped with these flags. */
    private static Bench paged(long flags, String program) {
        Bench bench = Bench.of("li t0, %d; csrrw zero, satp, t0\n".formatted(Paging.satp(ROOT))
                + Bench.enter(Privilege.SUPERVISOR) + "li s0, 0x1000\n" + program);
        bench.ram.write(ROOT + 8 * 2, 8, Pte.of(Board.RAM, WRITABLE | Pte.EXECUTE));
        bench.ram.write(ROOT, 8, Pte.of(ROOT + 0x1000, Pte.VALID));
        bench.ram.write(ROOT + 0x1000, 8, Pte.of(LEAVES, Pte.VALID));
        bench.ram.write(LEAVES + 8, 8, Pte.of(FRAME, flags));
        return bench;
    }

    @Test
    void aLoadSetsAAndOnlyAStoreSetsD() {
        assertThat(Pte.flags(paged(WRITABLE, "ld a0, 0(s0)").run().ram.read(LEAVES + 8, 8)))
                .isEqualTo("VRW---A-");
        Bench bench = paged(WRITABLE, "ld a0, 0(s0); sd s0, 8(s0)").run();
        assertThat(Pte.flags(bench.ram.read(LEAVES + 8, 8))).isEqualTo("VRW---AD");
        assertThat(Pte.flags(bench.ram.read(ROOT, 8))).isEqualTo("V-------");
        assertThat(bench.ram.read(FRAME + 8, 8)).isEqualTo(0x1000);
    }

    @Test
    void eachAccessNeedsItsPermission() {
        paged(READABLE, "ld a0, 0(s0); sb a0, 5(s0)").run().expectTrap(Cause.STORE_PAGE_FAULT, 0x1005);
        paged(WRITABLE, "jalr zero, 0(s0)").run().expectTrap(Cause.FETCH_PAGE_FAULT, 0x1000);
        paged(Pte.VALID | Pte.EXECUTE, "ld a0, 0(s0)").run().expectTrap(Cause.LOAD_PAGE_FAULT, 0x1000);
    }

    @Test
    void aUserPageIsOpenToTheSupervisorOnlyWhileSumIsSet() {
        String program = "lui t0, 0x40; csrrs zero, sstatus, t0; ld a0, 0(s0); csrrc zero, sstatus, t0; ld a0, 8(s0)";
        paged(READABLE | Pte.USER, program).run().expectTrap(Cause.LOAD_PAGE_FAULT, 0x1008);
    }

    @Test
    void aStoreThatCrossesIntoAHoleChangesNothing() {
        Bench bench = paged(WRITABLE, "li t1, 0x1ffc; li t2, -1; sd t2, 0(t1)").run();
        bench.expectTrap(Cause.STORE_PAGE_FAULT, 0x2000);
        assertThat(bench.ram.read(FRAME + 0xffc, 4)).isZero();
    }

    @Test
    void aTranslationLastsUntilTheNextFence() {
        String program = "ld a0, 0(s0); li t1, %d; sd zero, 8(t1); ld a0, 8(s0); sfence.vma zero, zero; ld a0, 16(s0)";
        paged(READABLE, program.formatted(LEAVES)).run().expectTrap(Cause.LOAD_PAGE_FAULT, 0x1010);
    }

    @Test
    void anAddressThatIsNotCanonicalFaults() {
        paged(READABLE, "li t1, 0x8000001000; ld a0, 0(t1)").run().expectTrap(Cause.LOAD_PAGE_FAULT, 0x8000001000L);
    }

    /** Unmaps page 1, which has been used, fences so, and loads from it with leave to reach this frame. */
    private static Bench afterUnmapping(String fence, long frame) {
        Bench bench = paged(
                READABLE,
                "ld a0, 0(s0); li t1, %d; sd zero, 8(t1); li a1, 5; li a2, 0x2000; %s; wfi; ld a0, 16(s0)"
                        .formatted(LEAVES, fence));
        bench.ram.write(FRAME + 16, 8, 42);
        new OldTables(bench.ram, bench.machine.harts());
        bench.run().hart.allowStale(frame);
        bench.hart.step();
        return bench;
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "sfence.vma a2, zero", "sfence.vma zero, a1", "sfence.vma s0, a1"})
    void aFollowerMayUseWhatNoFenceHasCovered(String fence) {
        assertThat(afterUnmapping(fence, FRAME).get("a0")).isEqualTo(42);
    }

    @ParameterizedTest
    @ValueSource(strings = {"sfence.vma zero, zero", "sfence.vma s0, zero", "sfence.vma zero, a3", "sfence.vma s0, a3"})
    void aFollowerMayNotUseWhatAFenceHasCovered(String fence) {
        afterUnmapping(fence, FRAME).expectTrap(Cause.LOAD_PAGE_FAULT, 0x1010);
    }

    @Test
    void aFollowerMayNotUseWhatTheTableNeverHeld() {
        afterUnmapping("", FRAME + 0x1000).expectTrap(Cause.LOAD_PAGE_FAULT, 0x1010);
    }
}
