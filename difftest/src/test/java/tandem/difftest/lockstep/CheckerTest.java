package tandem.difftest.lockstep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.CheckpointScope;
import tandem.difftest.trace.Digest;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.SpanRules;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** Each check catches a fault planted in the reference's records. A second emulator plays the reference. */
@Tag(Tags.QUICK)
class CheckerTest {
    private static final Guest GUEST = BareMetal.raw("""
            auipc s0, 1; addi a0, zero, 7; sd a0, 0(s0); ld a1, 0(s0)
            csrrw zero, mscratch, a0; csrrw zero, mtvec, s0; ecall
            """);
    private static final Board BOARD = Board.DEFAULT.withRam(Board.MIN_RAM);
    private static final int ADDI = 7;
    private static final int STORE = 8;
    private static final int LOAD = 9;
    private static final int ECALL = 12;

    private final Machine reference = GUEST.loadToFollow(BOARD);
    private final Hart leader = reference.harts().get(0);
    private final FollowingEmulator follower = new FollowingEmulator(GUEST, BOARD, Optional.empty());
    private final Checker checker = follower.checker();

    private Step lead() {
        leader.step();
        Step step = new Step();
        step.commit.copyFrom(leader.commit());
        return step;
    }

    private void agreeUpTo(int index) {
        IntStream.range(0, index).forEach(i -> checker.step(lead()));
    }

    private void expect(Kind kind, String field, long index, Runnable records) {
        Outcome outcome = follower.follow("a test", ending -> Optional.empty(), RunControl.none(), () -> {
            records.run();
            return new Ending.Finished();
        });
        Divergence divergence = outcome.divergence().orElseThrow();
        assertThat(List.of(
                        divergence.difference().kind(), divergence.difference().field(), divergence.index()))
                .containsExactly(kind, field, index);
    }

    static Stream<Arguments> edits() {
        return Stream.of(
                edit(ADDI, Kind.PC, "pc", commit -> commit.pc += 2),
                edit(ADDI, Kind.MEMORY, "instruction", commit -> commit.bits ^= 1 << 20),
                edit(ADDI, Kind.REGISTER, "a0", commit -> commit.result ^= 1L << 63),
                edit(ADDI, Kind.REGISTER, "destination", commit -> commit.rd++),
                edit(ADDI, Kind.MEMORY, "access", commit -> commit.access = Commit.LOADS),
                edit(STORE, Kind.MEMORY, "address", commit -> commit.address++),
                edit(STORE, Kind.MEMORY, "physical address", commit -> commit.physical++),
                edit(STORE, Kind.MEMORY, "size", commit -> commit.size = 4),
                edit(STORE, Kind.MEMORY, "stored value", commit -> commit.stored++),
                edit(LOAD, Kind.MEMORY, "loaded value", commit -> commit.loaded++),
                edit(ECALL, Kind.TRAP, "trapped", commit -> commit.trapped = false));
    }

    private static Arguments edit(int index, Kind kind, String field, Consumer<Commit> change) {
        return Arguments.of(field, kind, index, change);
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("edits")
    void everyFieldOfAStepIsCompared(String field, Kind kind, int index, Consumer<Commit> change) {
        agreeUpTo(index);
        Step step = lead();
        change.accept(step.commit);
        expect(kind, field, index, () -> checker.step(step));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("edits")
    void everyFieldOfAStepChangesItsDigest(String field, Kind kind, int index, Consumer<Commit> change) {
        agreeUpTo(index);
        Step step = lead();
        Digest digest = Digest.current();
        digest.add(step.commit);
        long right = digest.take();
        boolean wasPlain = SpanRules.isPlain(step, Board.RAM, BOARD.ramBytes());
        change.accept(step.commit);
        digest.add(step.commit);
        assertThat(digest.take() != right || !wasPlain).isTrue();
    }

    static Stream<Arguments> stateEdits() {
        return Stream.of(
                Arguments.of("t6", Kind.REGISTER, (Consumer<State>) state -> state.registers[31]++),
                Arguments.of("mscratch", Kind.CSR, (Consumer<State>) state -> state.put(Csr.MSCRATCH, 8)),
                Arguments.of("mip", Kind.CSR, (Consumer<State>) state -> state.put(Csr.MIP, 2)),
                Arguments.of("privilege", Kind.CSR, (Consumer<State>) state -> state.privilege = Privilege.USER),
                Arguments.of("next pc", Kind.PC, (Consumer<State>) state -> state.pc = 0));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("stateEdits")
    void everyPartOfAStateIsComparedAndDigested(String field, Kind kind, Consumer<State> change) {
        agreeUpTo(ECALL - 1);
        State state = new State();
        state.copyFrom(leader, State.usualSet(Csr.MSCRATCH));
        checker.state(state);
        Digest digest = Digest.current();
        digest.add(state);
        long right = digest.take();
        change.accept(state);
        digest.add(state);
        assertThat(digest.take()).isNotEqualTo(right);
        expect(kind, field, ECALL - 2, () -> checker.state(state));
    }

    @ParameterizedTest
    @CsvSource({"mcause, 1, 0, 0", "mepc, 0, 4, 0", "mtval, 0, 0, 1"})
    void everyPartOfATrapIsCompared(String field, long cause, long epc, long tval) {
        agreeUpTo(ECALL + 1);
        Trap right = leader.lastTrap();
        Trap wrong = new Trap(right.cause() ^ cause, right.epc() ^ epc, right.tval() ^ tval);
        expect(Kind.TRAP, field, ECALL, () -> checker.event(new Event.Trapped(wrong)));
    }

    @Test
    void anInterruptThatIsNotEnabledIsRefused() {
        agreeUpTo(ADDI);
        Trap timer = new Trap(Cause.MACHINE_TIMER_INTERRUPT.value(), leader.pc(), 0);
        expect(Kind.TRAP, "interrupt enabled", ADDI, () -> checker.event(new Event.Trapped(timer)));
    }

    @Test
    void aFetchFaultThatTheEmulatorDoesNotHaveIsADivergence() {
        agreeUpTo(ADDI);
        Trap fault = new Trap(Cause.FETCH_ACCESS_FAULT.value(), leader.pc(), leader.pc());
        expect(Kind.TRAP, "trapped", ADDI, () -> checker.event(new Event.Trapped(fault)));
    }

    @Test
    void aWalkIsComparedWithTheEmulatorsRam() {
        agreeUpTo(ADDI);
        Event walk = new Event.Walk(Paging.satp(Board.RAM + 0x2000), 0, List.of(Pte.ACCESSED));
        expect(Kind.PTE, "level 2 PTE of 0x0", ADDI - 1, () -> checker.event(walk));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aCheckpointFindsOneWrongByte(boolean allRam) {
        agreeUpTo(ADDI);
        CheckpointScope scope = allRam ? CheckpointScope.ALL_RAM : new CheckpointScope(List.of(Board.RAM + 0x2000));
        checker.event(new Event.Checkpoint(scope, reference.ram()));
        long right = Digest.of(scope, reference.ram());
        checker.event(new Event.CheckpointDigest(scope, right));
        reference.ram().write(Board.RAM + 0x2ffb, 1, 0x40);
        expect(
                Kind.MEMORY,
                "RAM at 0x80002ff8",
                ADDI - 1,
                () -> checker.event(new Event.Checkpoint(scope, reference.ram())));
        Event digest = new Event.CheckpointDigest(scope, Digest.of(scope, reference.ram()));
        assertThatThrownBy(() -> checker.event(digest)).isInstanceOf(DivergenceException.class);
    }

    @Test
    void aRunThatComparedNothingIsUndecided() {
        assertThat(follower.follow("a test", ending -> Optional.empty(), RunControl.none(), Ending.Finished::new)
                        .verdict())
                .isEqualTo(Verdict.UNDECIDED);
    }
}
