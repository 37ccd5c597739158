package tandem.difftest.fuzz.targets;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.CampaignFolder;
import tandem.difftest.fuzz.engine.CaseReplay;
import tandem.difftest.fuzz.targets.calls.CallFault;
import tandem.difftest.fuzz.targets.calls.CallTarget;
import tandem.difftest.fuzz.targets.calls.program.CallProgram;
import tandem.difftest.fuzz.targets.isa.EmulatorTarget;
import tandem.difftest.fuzz.targets.isa.IsaProgram;
import tandem.difftest.fuzz.targets.isa.IsaTarget;
import tandem.difftest.fuzz.targets.isa.TopicProgram;
import tandem.difftest.fuzz.targets.memory.MemoryTarget;
import tandem.difftest.fuzz.targets.memory.finding.CaseFile;
import tandem.difftest.fuzz.targets.memory.finding.MemoryFault;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.race.RaceCase;
import tandem.difftest.fuzz.targets.race.RaceFault;
import tandem.difftest.fuzz.targets.race.RaceTarget;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Lazy;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.reference.log.LogCommand;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/** Replays case files of any target. Each target boots once, and only if it has a case. */
public final class StoredCases {
    private final Supplier<Qemu> qemu;
    private final IntFunction<Testbed> testbeds;
    private final Optional<FaultInjection> injection;
    private final Optional<LogCommand> emulator;
    private final RunControl control;
    private final Supplier<CaseReplay<Program, MemoryFault>> memory;
    private final Supplier<CaseReplay<CallProgram, CallFault>> calls;
    private final Map<Integer, CaseReplay<RaceCase, RaceFault>> races = new HashMap<>();

    /** {@code testbeds} gives the kernel's machine, with at least so many harts. */
    public StoredCases(
            Supplier<Qemu> qemu,
            IntFunction<Testbed> testbeds,
            Optional<FaultInjection> injection,
            Optional<LogCommand> emulator,
            RunControl control) {
        this.emulator = emulator;
        this.qemu = qemu;
        this.testbeds = testbeds;
        this.injection = injection;
        this.control = control;
        this.calls =
                new Lazy<>(() -> new CaseReplay<>(new CallTarget(CallProgram.Area.FILES, testbeds.apply(1)), control));
        this.memory = new Lazy<>(() -> new CaseReplay<>(new MemoryTarget(testbeds.apply(1), injection, true), control));
    }

    /** A folder stands for the cases in it, or in its {@code findings} if it is a campaign's. */
    public static List<Path> filesIn(List<Path> paths) {
        return paths.stream()
                .flatMap(path -> Files.isDirectory(path) ? CampaignFolder.casesIn(path).stream() : Stream.of(path))
                .distinct()
                .toList();
    }

    /** Every file is read before any runs. Among several, a case that cannot be run does not stop the others. */
    public List<CaseReplay.Replayed> replay(List<Path> files, CaseReplay.Request request) {
        List<Supplier<CaseReplay.Replayed>> replays =
                files.stream().map(file -> read(file, request)).toList();
        List<CaseReplay.Replayed> results = new ArrayList<>();
        for (int i = 0; i < files.size(); i++) {
            try {
                control.checkTime();
                results.add(replays.get(i).get());
            } catch (UndecidedException e) {
                if (files.size() == 1) {
                    throw e;
                }
                results.add(CaseReplay.Replayed.notRun(files.get(i), e.reason()));
            }
        }
        return results;
    }

    private Supplier<CaseReplay.Replayed> read(Path file, CaseReplay.Request request) {
        if (TopicProgram.isOne(file)) {
            TopicProgram stored = TopicProgram.read(file);
            refuse(
                    emulator.isEmpty(),
                    file,
                    "this case is for another emulator; say how to run that with --log-command");
            refuse(
                    injection.isPresent() || request.recording().isPresent(),
                    file,
                    "this case takes neither --inject nor --record");
            return () -> new CaseReplay<>(new EmulatorTarget(emulator.orElseThrow(), stored.declaration()), control)
                    .run(file, stored, false, request);
        }
        refuse(emulator.isPresent(), file, "this case was not made for another emulator, so it takes no --log-command");
        if (CallProgram.isOne(file)) {
            CallProgram stored = CallProgram.read(file);
            refuse(
                    injection.isPresent()
                            || request.inLockstep()
                            || request.recording().isPresent(),
                    file,
                    "a case of system calls takes none of --inject, --lockstep and --record");
            return () -> calls.get().run(file, stored, false, request);
        } else if (RaceCase.isOne(file)) {
            RaceCase stored = RaceCase.read(file);
            refuse(injection.isPresent(), file, "the case of a race takes no --inject");
            return () -> races.computeIfAbsent(
                            stored.harts(), harts -> new CaseReplay<>(new RaceTarget(testbeds.apply(harts)), control))
                    .run(file, stored, false, request);
        } else if (IsaProgram.isOne(file)) {
            IsaProgram stored = IsaProgram.read(file);
            refuse(request.recording().isPresent(), file, "to record this case, give its ELF file to 'tandem diff'");
            return () -> new CaseReplay<>(new IsaTarget(qemu.get(), injection, false, control), control)
                    .run(file, stored, false, request);
        }
        Program program = CaseFile.read(file);
        refuse(
                request.recording().isPresent() && program.has(kind -> kind == OperationKind.FAIL_ALLOCATION),
                file,
                "this case makes a kalloc fail, which a recording of QEMU cannot hold");
        boolean needsLockstep = injection.isPresent() || CaseFile.isDivergence(file);
        return () -> memory.get().run(file, program, needsLockstep, request);
    }

    private static void refuse(boolean isRefused, Path file, String why) {
        if (isRefused) {
            throw new BadInputException(file + ": " + why);
        }
    }
}
