package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.CaseReplay;
import tandem.difftest.fuzz.targets.StoredCases;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.Lazy;
import tandem.difftest.reference.log.LogCommand;
import tandem.difftest.report.json.FuzzJson;
import tandem.difftest.report.text.FuzzText;
import tandem.emulator.BadInputException;

@Command(name = "replay", description = "Run the programs of stored cases, and judge them afresh.")
final class FuzzReplayCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "CASE",
            arity = "1..*",
            description = "A finding's JSON file, or a folder of them, or a campaign's folder.")
    List<Path> paths = new ArrayList<>();

    @Mixin
    GuestOptions guestOptions;

    @Option(
            names = "--lockstep",
            description = "Compare it with QEMU in lockstep as well. A case of a divergence always is.")
    boolean inLockstep;

    @Option(names = "--record", paramLabel = "FILE", description = "Write a recording that 'debug' opens at the fault.")
    @Nullable
    Path recording;

    @Option(
            names = "--log-command",
            paramLabel = "COMMAND",
            description = "Runs your emulator, for a case that was found on it.")
    @Nullable
    String logCommand;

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

    @Override
    public Integer call() {
        RunControl control = common.quietly();
        List<Path> files = StoredCases.filesIn(paths);
        if (recording != null && files.size() > 1) {
            throw new BadInputException("--record writes one recording, so give it one case, and not " + files.size());
        } else if (recording != null) {
            AtomicFile.checkWritable(
                    recording,
                    Stream.concat(files.stream(), guestOptions.files().stream()).toList());
        }
        Supplier<Guest> guest = new Lazy<>(() -> guestOptions.guestToFuzz(common, control));
        IntFunction<Testbed> testbeds = harts -> Testbed.prepare(
                        qemu::find,
                        guest.get(),
                        guestOptions.board().withHarts(Math.max(guestOptions.harts, harts)),
                        control)
                .withHandout(handout.find(guestOptions.tree));
        CaseReplay.Request request = new CaseReplay.Request(
                inLockstep, Optional.ofNullable(recording), reporting.isStrict, reporting.showsHazards);
        List<CaseReplay.Replayed> cases = new StoredCases(
                        qemu::find,
                        testbeds,
                        inject.injection(),
                        Optional.ofNullable(logCommand).map(LogCommand::new),
                        control)
                .replay(files, request);
        if (cases.stream().anyMatch(each -> !each.verdict().reported().isEmpty())) {
            handout.note().ifPresent(common::notice);
        }
        common.print(() -> FuzzJson.ofReplay(cases, control.elapsed()), () -> FuzzText.ofReplay(cases));
        return ExitCode.of(CaseReplay.Replayed.verdictOf(cases)).code();
    }
}
