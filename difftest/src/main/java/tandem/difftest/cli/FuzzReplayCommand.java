package tandem.difftest.cli;

import tandem.difftest.io.AtomicFile;
import tandem.emulator.BadInputException;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.memory.program.OperationKind;
import java.util.Optional;
import java.util.stream.Stream;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.fuzz.memory.FuzzVerdict;
import tandem.difftest.fuzz.memory.finding.CaseFile;
import tandem.difftest.fuzz.memory.finding.CaseReplay;
import tandem.difftest.fuzz.memory.program.Program;
import tandem.difftest.fuzz.memory.run.FuzzTarget;
import tandem.difftest.guest.RunControl;
import tandem.difftest.report.json.FuzzJson;
import tandem.difftest.report.text.FuzzText;

@Command(name = "replay", description = "Run the program of one case, and judge it afresh.")
final class FuzzReplayCommand implements Callable<Integer> {
    @Parameters(paramLabel = "CASE", description = "A finding's JSON file, or one like it.")
    Path file;

    @Mixin
    GuestOptions guestOptions;

    @Option(
            names = "--lockstep",
            description = "Compare it with QEMU in lockstep as well. A case of a divergence always is.")
    boolean inLockstep;

    @Option(names = "--record", paramLabel = "FILE", description = "Write a recording that 'debug' opens at the fault.")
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

    @Override
    public Integer call() {
        RunControl control = common.quietly();
        Program program = CaseFile.read(file);
        if (recording != null) {
            AtomicFile.checkWritable(recording, Stream.concat(Stream.of(file), guestOptions.files().stream()).toList());
            if (program.has(kind -> kind == OperationKind.FAIL_ALLOCATION)) {
                throw new BadInputException(file + ": this case makes a kalloc fail, which a recording of QEMU cannot hold");
            }
        }
        FuzzTarget target =
                FuzzTarget.prepare(qemu::find, guestOptions.guestToFuzz(common), guestOptions.board(), control);
        boolean compares = inLockstep || inject.injection().isPresent() || CaseFile.isDivergence(file);
        CaseReplay replay = CaseReplay.of(target, program, compares, inject.injection(), Optional.ofNullable(recording), control);
        FuzzVerdict fuzzVerdict = FuzzVerdict.of(replay.findings(), replay.notes(), replay.isWhole(), strict.isStrict);
        common.print(
                () -> FuzzJson.ofReplay(file, replay.run(), control.elapsed(), fuzzVerdict),
                () -> FuzzText.ofReplay(fuzzVerdict));
        return ExitCode.of(fuzzVerdict.verdict()).code();
    }
}
