package tandem.difftest.cli;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.fuzz.targets.memory.finding.CaseFile;
import tandem.difftest.fuzz.targets.race.RaceCase;
import tandem.difftest.gate.LogSetup;
import tandem.difftest.grade.Assignment;
import tandem.difftest.grade.Check;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.RunControl;
import tandem.difftest.investigate.bisect.CommitJudge;
import tandem.difftest.investigate.bisect.CommitLogJudge;
import tandem.difftest.investigate.bisect.CommitSearch;
import tandem.difftest.investigate.bisect.KernelJudge;
import tandem.difftest.investigate.bisect.OwnCommitJudge;
import tandem.difftest.reference.recording.Recording;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** The flags of {@code bisect} that search a repository's commits, and that say what makes one bad. */
final class HistoryOptions {
    @Option(names = "--good", paramLabel = "REV", description = "A commit without the fault.")
    @Nullable
    String good;

    @Option(names = "--bad", paramLabel = "REV", description = "A later commit with it.")
    @Nullable
    String bad;

    @Option(
            names = "--repo",
            paramLabel = "DIR",
            description = "Where those commits are. Default: --xv6, or this folder.")
    @Nullable
    Path repository;

    @Option(
            names = "--cmd",
            paramLabel = "LINE",
            description = "A kernel is bad if it panics or hangs at this. May be repeated.")
    List<String> commands = new ArrayList<>();

    @Option(
            names = "--grade",
            paramLabel = "CHECK",
            arity = "0..1",
            fallbackValue = "all",
            description = "A kernel is bad if it fails 'grade', or these of its checks.")
    @Nullable
    String checks;

    @Option(
            names = "--log-command",
            paramLabel = "COMMAND",
            description = "Prints an emulator's commit log of the guest. It may build the emulator first.")
    @Nullable
    String logCommand;

    @Option(
            names = "--build-command",
            paramLabel = "COMMAND",
            description = "Builds the emulator for --log-command. If this fails, the commit is skipped.")
    @Nullable
    String buildCommand;

    @Mixin
    UntilOption until;

    @Mixin
    SanitizeOption sanitize;

    @Mixin
    GuestOptions guestOptions;

    boolean areGiven() {
        return good != null
                || bad != null
                || !commands.isEmpty()
                || checks != null
                || logCommand != null
                || buildCommand != null
                || until.goal().isPresent()
                || sanitize.isOn();
    }

    CommitSearch.Result search(@Nullable Path file, CommonOptions common) {
        if (good == null || bad == null) {
            throw new BadInputException("searching commits takes both --good and --bad");
        } else if (Stream.of(file != null, !commands.isEmpty(), checks != null, logCommand != null)
                        .filter(is -> is)
                        .count()
                != 1) {
            throw new BadInputException("say what makes a commit bad, with one of: a recording, a fuzz case,"
                    + " --cmd, --grade or --log-command");
        } else if (logCommand == null && (buildCommand != null || until.goal().isPresent())) {
            throw new BadInputException("--build-command and --until go with --log-command");
        } else if (sanitize.isOn() && commands.isEmpty()) {
            throw new BadInputException("--sanitize watches the runs of --cmd, and so needs that");
        } else if (logCommand == null
                && (guestOptions.kernel != null || guestOptions.disk != null || guestOptions.variant != null)) {
            throw new BadInputException("each commit brings its own kernel and disk; only --log-command takes others");
        }
        RunControl control = common.quietly();
        Path tree = logCommand == null && guestOptions.tree != null ? guestOptions.tree : Path.of(".");
        return new CommitSearch(control)
                .run(repository == null ? tree : repository, good, bad, judge(file, common, control));
    }

    private CommitJudge judge(@Nullable Path file, CommonOptions common, RunControl control) {
        Board board = guestOptions.boardWithoutTree();
        KernelJudge.Setting setting = new KernelJudge.Setting(
                tree -> guestOptions.memory == null ? board.withRam(tree.ramBytes()) : board,
                guestOptions.prompts,
                control);
        if (logCommand != null) {
            LogSetup setup = new LogSetup(
                    guestOptions.named(common),
                    Optional.empty(),
                    guestOptions.board(),
                    Optional.empty(),
                    until.goal(),
                    false);
            return new CommitLogJudge(Optional.ofNullable(buildCommand), logCommand, setup, control);
        } else if (checks != null) {
            List<String> names = checks.equals("all") ? List.of() : List.of(checks.split(","));
            return KernelJudge.ofGrade(
                    new Assignment(Set.of(), NamedValues.of("--grade", names, Check.values()), true), setting);
        } else if (file == null) {
            return KernelJudge.ofCommands(CommandScript.checked(commands), sanitize.attacher(), setting);
        } else if (Recording.looksLikeOne(file) || !Files.exists(file)) {
            new Recording(file).close();
            return new OwnCommitJudge(file, control);
        }
        return RaceCase.isOne(file)
                ? KernelJudge.ofRace(RaceCase.read(file), setting)
                : KernelJudge.ofCase(CaseFile.read(file), CaseFile.kindOf(file), setting);
    }
}
