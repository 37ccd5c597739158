package tandem.difftest.cli;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.fuzz.engine.Shard;
import tandem.difftest.fuzz.targets.isa.IsaCampaign;
import tandem.difftest.fuzz.targets.memory.CampaignFolder;
import tandem.difftest.fuzz.targets.memory.CampaignSettings;
import tandem.difftest.fuzz.targets.memory.CampaignSummary;
import tandem.difftest.fuzz.targets.memory.MemoryCampaign;
import tandem.difftest.fuzz.targets.memory.RaceStage;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.report.json.IsaJson;
import tandem.difftest.report.text.FuzzText;
import tandem.difftest.report.text.IsaText;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

@Command(
        name = "fuzz",
        description = "Search a kernel's memory code, or the emulator, for bugs, and shrink each to a few lines.",
        subcommands = {FuzzReplayCommand.class, FuzzMergeCommand.class})
final class FuzzCommand implements Callable<Integer> {
    private static final Duration DEFAULT_TIME = Duration.ofSeconds(60);
    private static final Pattern PERCENT = Pattern.compile("(100|\\d{1,2}(?:\\.\\d+)?)%");

    @Mixin
    GuestOptions guestOptions;

    @Option(
            names = "--target",
            paramLabel = "kernel|isa",
            description = "What to test: the guest's kernel, or the emulator against QEMU. Default: kernel.")
    Subject subject = Subject.KERNEL;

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
    StrictOption strict;

    @Mixin
    QemuOption qemu;

    @Mixin
    InjectOption inject;

    @Mixin
    CommonOptions common;

    enum Subject {
        KERNEL,
        ISA
    }

    @Override
    public Integer call() {
        RunControl control = common.quietly();
        CampaignSettings plan = plan();
        Shard part = Shard.parse(shard);
        if (subject == Subject.ISA) {
            return fuzzInstructionSet(plan, part, control);
        } else if (recording != null) {
            throw new BadInputException(
                    "--record keeps the programs of --target isa; 'tandem diff --record' records a kernel");
        }
        Board board = guestOptions.board();
        Guest guest = guestOptions.guestToFuzz(common);
        OptionalLong chosenSeed = seed == null ? OptionalLong.empty() : OptionalLong.of(seed);
        try (CampaignFolder folder = CampaignFolder.open(folderFor(guest, part), guest.kernel(), chosenSeed, part)) {
            try (StatusLine status = new StatusLine(common.err())) {
                status.show("booting " + guest.kernel().name());
                FuzzTarget target = FuzzTarget.prepare(qemu::find, guest, board, control);
                if (board.harts() > 1) {
                    status.show("searching for races");
                }
                if (RaceStage.run(target, plan, failFast, folder, control)) {
                    MemoryCampaign.run(target, plan, folder, control, summary -> status.show(FuzzText.status(summary)));
                }
            } catch (MemoryCampaign.CutShortException e) {
                return strict.reportCutShort(folder, guest, String.valueOf(e.getMessage()), common);
            }
            return strict.report(folder, guest, common);
        }
    }

    private int fuzzInstructionSet(CampaignSettings plan, Shard part, RunControl control) {
        for (String flag : List.of(
                "--xv6",
                "--build",
                "--prompt",
                "--kernel",
                "--disk",
                "--variant",
                "--harts",
                "--memory",
                "--lockstep")) {
            if (common.spec.commandLine().getParseResult().hasMatchedOption(flag)) {
                throw new BadInputException(
                        "--target isa makes its own guests and runs them all in lockstep, so it takes no " + flag);
            }
        }
        Path folder = out == null ? Path.of("tandem-fuzz", "isa") : out;
        if (Files.exists(folder) && !Files.isDirectory(folder)) {
            throw new BadInputException(folder + ": --out takes a folder, and this is a file");
        } else if (recording != null) {
            AtomicFile.checkWritable(recording, List.of());
        }
        IsaCampaign.Settings settings = new IsaCampaign.Settings(
                seed == null ? 1 : seed,
                part,
                plan.time(),
                plan.programs(),
                jobs,
                failFast,
                folder,
                Optional.ofNullable(recording));
        IsaCampaign.Result result;
        try (StatusLine status = new StatusLine(common.err())) {
            result = IsaCampaign.run(
                    settings, qemu.find(), inject.injection(), control, soFar -> status.show(IsaText.status(soFar)));
        }
        common.print(() -> IsaJson.of(result), () -> IsaText.of(result));
        return ExitCode.of(result.verdict()).code();
    }

    private CampaignSettings plan() {
        if (jobs < 1 || (programs != null && programs < 1)) {
            throw new BadInputException((jobs < 1 ? "--jobs" : "--programs") + " must be 1 or more");
        } else if (inject.injection().isPresent() && lockstepShare() == 0) {
            throw new BadInputException(
                    "--inject plants its fault in the runs in lockstep, and --lockstep asks for none");
        }
        Optional<Duration> limit = Optional.ofNullable(time == null && programs == null ? DEFAULT_TIME : time);
        return new CampaignSettings(
                limit,
                programs == null ? Long.MAX_VALUE : programs,
                violation -> failFast && (strict.isStrict || !violation.isWarning()),
                jobs,
                lockstepShare(),
                inject.injection());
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

    /** Each build of a kernel gets a folder of its own, so that fixing a bug and running again starts afresh. */
    private Path folderFor(Guest guest, Shard part) {
        String name = CampaignSummary.fingerprint(guest.kernel()).substring(0, 8) + "-seed" + (seed == null ? 1 : seed)
                + (part.equals(Shard.WHOLE) ? "" : "-shard" + part.number());
        return out == null ? Path.of("tandem-fuzz", name) : out;
    }
}
