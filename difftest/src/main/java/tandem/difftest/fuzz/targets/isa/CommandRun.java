package tandem.difftest.fuzz.targets.isa;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.gate.Gate;
import tandem.difftest.gate.LogSetup;
import tandem.difftest.gate.TraceResult;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.commitlog.LogRequest;
import tandem.difftest.reference.log.CommandLog;
import tandem.difftest.reference.log.LogCommand;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Mistake;
import tandem.difftest.trace.verdict.MistakeGroup;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Engine;
import tandem.emulator.machine.Machine;

/** One program on another emulator, in a process of its own, with Tandem's emulator following. */
final class CommandRun {
    /** A program takes a few thousand. One that goes on for this long has been led astray. */
    private static final long MOST_INSTRUCTIONS = 200_000;

    private final IsaCoverage coverage;
    private final TraceResult result;
    private @Nullable GuestMonitor monitor;
    private Optional<Trap> trapSinceLastInstruction = Optional.empty();
    private Optional<Stop> stop = Optional.empty();

    /**
     * The emulator ended or fell silent before the program had.
     *
     * @param place such as "at wfi"
     * @param instruction the mnemonic, if that place is an instruction; or else nothing
     */
    record Stop(boolean isHang, String place, String instruction, String how) {}

    /** With {@code isExact}, the emulator holds nothing back, so that a crash loses none of its log. */
    CommandRun(LogCommand command, TopicProgram program, boolean isExact, Duration patience, RunControl control) {
        DeclaredHart hart = DeclaredHart.of(program.declaration());
        Guest guest = TopicImage.guest(program);
        this.coverage = new IsaCoverage(hart.profile());
        LogSetup setup = new LogSetup(
                Optional.of(guest),
                Optional.empty(),
                Board.DEFAULT.withRam(ProgramMemory.RAM_BYTES),
                Optional.of(hart.profile()),
                Optional.empty(),
                false);
        LogRequest request =
                new LogRequest(Optional.empty(), true, CommandRun::isHarmless, Optional.empty(), this::watch);
        try (CommandLog log = command.start(guest, isExact, patience, control)) {
            this.result = Gate.check(log, setup, request, control);
            if (!hasFinished() && mistakes().stream().allMatch(CommandRun::isHarmless)) {
                log.hangUp();
                if (log.hasFallenSilent() || log.status().isPresent()) {
                    stop = Optional.of(findStop(log.hasFallenSilent(), log.howItEnded()));
                }
            }
        }
    }

    /** After any other mistake, the two sides may differ in ways that no line has shown. */
    private static boolean isHarmless(Mistake mistake) {
        return mistake.scope() == Mistake.Scope.REGISTER || mistake.scope() == Mistake.Scope.CSR;
    }

    private void watch(FollowingEmulator emulator) {
        monitor = emulator.monitor();
        // A program runs once, so translating it would not pay.
        emulator.machine().use(Engine.INTERPRETER);
        emulator.machine().onTrap((hart, from, trap) -> trapSinceLastInstruction = Optional.of(trap));
        emulator.checker().listenToInterpreter((index, hart, privilege) -> {
            coverage.add(hart.commit());
            trapSinceLastInstruction = trapSinceLastInstruction.filter(trap -> hart.commit().trapped);
            if (index > MOST_INSTRUCTIONS) {
                throw new UndecidedException("the program does not end");
            }
        });
    }

    /** What the hart was about to do when its log ended. Tandem's emulator does that to find out. */
    private Stop findStop(boolean isHang, String how) {
        if (monitor == null) {
            return new Stop(isHang, "before its first line", "", how);
        }
        Machine machine = monitor.machine();
        Hart hart = machine.harts().get(0);
        if (trapSinceLastInstruction.isEmpty()) {
            hart.step();
        }
        String mnemonic = Instruction.decode(hart.commit().bits).op().mnemonic();
        return trapSinceLastInstruction
                .map(trap -> new Stop(isHang, "at " + Cause.describe(trap.cause()), "", how))
                .orElse(new Stop(isHang, "at " + mnemonic, mnemonic, how));
    }

    boolean hasFinished() {
        return monitor != null && monitor.guestEnding().orElse(null) instanceof Ending.Finished;
    }

    List<Mistake> mistakes() {
        return result instanceof TraceResult.Checked checked
                ? checked.mistakes().stream().map(MistakeGroup::mistake).toList()
                : List.of();
    }

    Optional<Stop> stop() {
        return stop;
    }

    boolean hasLog() {
        return monitor != null;
    }

    long instructions() {
        return result instanceof TraceResult.Checked checked ? checked.outcome().instructions() : 0;
    }

    IsaCoverage coverage() {
        return coverage;
    }

    /** Why the run came to nothing. */
    String trouble() {
        return result instanceof TraceResult.Checked checked
                ? checked.outcome().headline()
                : ((TraceResult.Unusable) result).reason();
    }
}
