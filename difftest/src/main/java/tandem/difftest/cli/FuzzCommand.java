package tandem.difftest.cli;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Campaign;
import tandem.difftest.fuzz.engine.CampaignFolder;
import tandem.difftest.fuzz.engine.CampaignState;
import tandem.difftest.fuzz.engine.FolderChoice;
import tandem.difftest.fuzz.engine.Plan;
import tandem.difftest.fuzz.engine.Settings;
import tandem.difftest.fuzz.engine.Shard;
import tandem.difftest.fuzz.engine.Sitting;
import tandem.difftest.fuzz.engine.Subject;
import tandem.difftest.fuzz.engine.Target;
import tandem.difftest.fuzz.targets.Targets;
import tandem.difftest.fuzz.targets.isa.EmulatorTarget;
import tandem.difftest.fuzz.targets.isa.IsaTarget;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.handout.Handout;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.reference.log.LogCommand;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.report.text.FuzzText;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

@Command(
        name = "fuzz",
        description = "Search a kernel or an emulator for bugs, and shrink each to a few lines.",
        subcommands = {FuzzReplayCommand.class, FuzzMergeCommand.class})
final class FuzzCommand implements Callable<Integer> {
    private static final Duration DEFAULT_TIME = Duration.ofSeconds(60);
    private static final Pattern PERCENT = Pattern.compile("(100|\\d{1,2}(?:\\.\\d+)?)%");

    private static final String[] GUEST_FLAGS = {
        "--xv6",
        "--build",
        "--handout",
        "--prompt",
        "--kernel",
        "--disk",
        "--variant",
        "--harts",
        "--memory",
        "--lockstep"
    };

    @Mixin
    GuestOptions guestOptions;

    @Option(
            names = "--target",
            paramLabel = "NAME",
            description = "What to test: the kernel's memory (the default), its files, its processes, or all three; or"
                    + " isa, the instruction set of Tandem's emulator or with --log-command of yours.")
    Choice choice = Choice.MEMORY;

    @Option(
            names = "--time",
            paramLabel = "TIME",
            description = "How long to run, all in all. Default: 60s, without --programs.")
    @Nullable
    Duration time;

    @Option(names = "--programs", paramLabel = "N", description = "Stop when the campaign has run this many.")
    @Nullable
    Long programs;

    @Option(names = "--fail-fast", description = "Stop at the first finding that fails.")
    boolean failFast;

    @Option(names = "--seed", paramLabel = "S", description = "A number. Default: 1.")
    @Nullable
    Long seed;

    @Option(
            names = "--out",
            paramLabel = "DIR",
            description = "The campaign's folder; one that exists is resumed. Default: one in tandem-fuzz/.")
    @Nullable
    Path out;

    @Option(names = "--shard", paramLabel = "I/N", description = "Be shard I, from 1, of N. See 'fuzz merge'.")
    String shard = Shard.WHOLE.toString();

    @Option(names = "--jobs", paramLabel = "N", description = "Programs to run at once. Default: one for each core.")
    int jobs = Runtime.getRuntime().availableProcessors();

    @Option(
            names = "--lockstep",
            paramLabel = "SHARE",
            description = "Programs to compare with QEMU: all, none or a percentage. Default: 1%%.")
    String lockstep = "1%";

    @Option(
            names = "--record",
            paramLabel = "FILE",
            description = "With --target isa: record the programs that reach most, for 'check'.")
    @Nullable
    Path recording;

    @Mixin
    HartOptions hart;

    @Mixin
    HandoutOption handout;

    @Mixin
    FuzzReportOptions reporting;

    @Mixin
    QemuOption qemu;

    @Mixin
    InjectOption inject;

    @Mixin
    CommonOptions common;

    enum Choice {
        MEMORY,
        /** Another name for MEMORY. */
        KERNEL,
        FILES,
        PROCESSES,
        ALL,
        ISA;

        Set<Targets.Area> areas() {
            return switch (this) {
                case FILES -> Set.of(Targets.Area.FILES);
                case PROCESSES -> Set.of(Targets.Area.PROCESSES);
                case ALL -> Set.of(Targets.Area.values());
                default -> Set.of(Targets.Area.MEMORY);
            };
        }
    }

    @Override
    public Integer call() {
        RunControl control = common.quietly();
        Plan plan = plan();
        Shard part = Shard.parse(shard);
        if (choice != Choice.ISA) {
            refuse(
                    "%s describes an emulator to test, and so goes with --target isa",
                    "--log-command", "--isa", "--choices");
        } else if (hart.command().isPresent()) {
            return fuzzEmulator(hart.command().get(), plan, part, control);
        }
        return choice == Choice.ISA ? fuzzInstructionSet(plan, part, control) : fuzzKernel(plan, part, control);
    }

    private int fuzzKernel(Plan plan, Shard part, RunControl control) {
        if (recording != null) {
            throw new BadInputException(
                    "--record keeps the programs of --target isa; 'tandem diff --record' records a kernel");
        }
        if (!choice.areas().contains(Targets.Area.MEMORY)) {
            refuse("only the memory target runs programs in lockstep, so leave out %s", "--lockstep", "--inject");
        }
        Board board = guestOptions.board();
        Guest guest = guestOptions.guestToFuzz(
                common, plan.time().map(control::within).orElse(control));
        Optional<Handout> start = handout.find(guestOptions.tree);
        Subject subject = Targets.subjectOf(guest, guestOptions.kernelFile());
        Settings settings = new Settings(
                board.harts(),
                board.ramBytes(),
                Subject.fingerprintOf(guest.disk()),
                "",
                plan.lockstepShare(),
                injection());
        CampaignState fresh =
                CampaignState.empty(subject, settings, Targets.forKernel(choice.areas(), board.harts()), seed(), part);
        FolderChoice place = out == null
                ? FolderChoice.usual(subject, seed(), part)
                : new FolderChoice(out, FolderChoice.Kind.NAMED);
        try (CampaignFolder folder = place.open(Targets.FORMAT, fresh, seed == null)) {
            folder.keep(guest.kernel());
            Sitting sitting = run(
                    plan,
                    folder,
                    control,
                    () -> Targets.forKernel(
                            choice.areas(),
                            Testbed.prepare(qemu::find, guest, board, control).withHandout(start),
                            inject.injection(),
                            plan.lockstepShare() == 1));
            if (!folder.state().findings().isEmpty()) {
                sitting = handout.note().map(sitting::withNote).orElse(sitting);
            }
            if (!common.spec.commandLine().getParseResult().hasMatchedOption("--target") && !common.json) {
                sitting = sitting.withNote(
                        "This tested the kernel's memory. --target all also tests its files, crashes and processes.");
            }
            return reporting.report(folder, Optional.of(guest), sitting, common);
        }
    }

    private int fuzzInstructionSet(Plan plan, Shard part, RunControl control) {
        refuse("--target isa makes its own guests and runs them all in lockstep, so it takes no %s", GUEST_FLAGS);
        refuse("%s describes your own emulator, and so goes with --log-command", "--isa", "--choices");
        if (recording != null) {
            AtomicFile.checkWritable(recording, List.of());
        }
        Qemu reference = qemu.find();
        IsaTarget target = new IsaTarget(reference, inject.injection(), recording != null, control);
        Settings settings = new Settings(1, 0, "", reference.toString(), 1, injection());
        CampaignState fresh =
                CampaignState.empty(IsaTarget.subject(), settings, List.of(target.format()), seed(), part);
        FolderChoice place =
                new FolderChoice(out == null ? Path.of("tandem-fuzz", "isa") : out, FolderChoice.Kind.SHARED);
        try (CampaignFolder folder = place.open(Targets.FORMAT, fresh, false)) {
            if (recording != null) {
                // The best programs are chosen as they run.
                folder.restart();
            }
            Sitting sitting = run(plan, folder, control, () -> List.of(target));
            if (recording != null && reporting.verdict(folder, sitting).verdict() == Verdict.PASS) {
                sitting = target.recordBest(recording).map(sitting::withGap).orElse(sitting);
            }
            return reporting.report(folder, Optional.empty(), sitting, common);
        }
    }

    private int fuzzEmulator(LogCommand command, Plan plan, Shard part, RunControl control) {
        refuse("--target isa makes its own guests, so it takes no %s", GUEST_FLAGS);
        refuse("with --log-command no QEMU is used, so leave out %s", "--qemu", "--inject", "--record");
        EmulatorTarget target = new EmulatorTarget(command, hart.declaration());
        Settings settings = new Settings(1, 0, "", target.reference(), 0, "");
        CampaignState fresh = CampaignState.empty(target.subject(), settings, List.of(target.format()), seed(), part);
        FolderChoice place =
                new FolderChoice(out == null ? Path.of("tandem-fuzz", "emulator") : out, FolderChoice.Kind.SHARED);
        try (CampaignFolder folder = place.open(Targets.FORMAT, fresh, false)) {
            if (out == null) {
                // The command may be a script, behind which the emulator has changed.
                folder.restartOnNewBuild();
            }
            Sitting sitting = run(plan, folder, control, () -> List.of(target));
            if (out == null && reporting.verdict(folder, sitting).verdict() == Verdict.UNDECIDED) {
                sitting = sitting.withNote(
                        "A campaign on your own emulator goes on from an earlier run only with --out.");
            }
            return reporting.report(folder, Optional.empty(), sitting, common);
        }
    }

    /** The sentence has %s for the flag. */
    private void refuse(String sentence, String... flags) {
        for (String flag : flags) {
            if (common.spec.commandLine().getParseResult().hasMatchedOption(flag)) {
                throw new BadInputException(sentence.replace("%s", flag));
            }
        }
    }

    private Sitting run(Plan plan, CampaignFolder folder, RunControl control, Supplier<List<Target<?, ?>>> targets) {
        try (StatusLine status = new StatusLine(common.err())) {
            status.show("starting " + folder.state().subject().name());
            return new Campaign(plan, folder, control, state -> status.show(FuzzText.status(state))).run(targets.get());
        }
    }

    private long seed() {
        return seed == null ? 1 : seed;
    }

    private String injection() {
        return inject.injection().map(Object::toString).orElse("");
    }

    private Plan plan() {
        if (jobs < 1 || (programs != null && programs < 1)) {
            throw new BadInputException((jobs < 1 ? "--jobs" : "--programs") + " must be 1 or more");
        } else if (inject.injection().isPresent() && lockstepShare() == 0) {
            throw new BadInputException(
                    "--inject plants its fault in the runs in lockstep, and --lockstep asks for none");
        }
        Optional<Duration> limit = Optional.ofNullable(time == null && programs == null ? DEFAULT_TIME : time);
        return new Plan(
                limit,
                programs == null ? Long.MAX_VALUE : programs,
                failFast ? fault -> reporting.isStrict || !fault.isWarning() : Plan.NO_FAULT,
                jobs,
                lockstepShare());
    }

    private double lockstepShare() {
        Matcher percent = PERCENT.matcher(lockstep);
        if (percent.matches()) {
            return Double.parseDouble(percent.group(1)) / 100;
        }
        return switch (lockstep.toLowerCase(Locale.ROOT)) {
            case "all" -> 1;
            case "none" -> 0;
            default ->
                throw new BadInputException(
                        "--lockstep takes all, none or a share such as 5%, and not '" + lockstep + "'");
        };
    }
}
