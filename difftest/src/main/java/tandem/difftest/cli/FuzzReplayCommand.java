package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.fuzz.finding.CaseFile;
import tandem.difftest.fuzz.finding.Replay;
import tandem.difftest.fuzz.program.Program;
import tandem.difftest.fuzz.report.FuzzJson;
import tandem.difftest.fuzz.report.FuzzText;
import tandem.difftest.fuzz.report.Judgement;
import tandem.difftest.fuzz.run.Run;
import tandem.difftest.fuzz.run.Target;
import tandem.difftest.guest.Supervisor;

@Command(name = "replay", description = "Run the program of one case, and judge it afresh.")
final class FuzzReplayCommand implements Callable<Integer> {
    @Parameters(paramLabel = "CASE", description = "A finding's JSON file, or one like it.")
    Path file;

    @Mixin
    GuestOptions guestOptions;

    @Option(names = "--lockstep", description = "Compare it with QEMU in lockstep as well.")
    boolean inLockstep;

    @Mixin
    StrictOption strict;

    @Mixin
    QemuOption qemu;

    @Mixin
    Common common;

    @Override
    public Integer call() {
        Supervisor supervisor = common.quietly();
        Program program = CaseFile.read(file);
        Target target = Target.prepare(qemu::find, guestOptions.guestToFuzz(), guestOptions.board(), supervisor);
        Replay replay = Replay.of(target, program, inLockstep, supervisor);
        boolean isWhole = replay.run().end() != Run.End.SLOW;
        Judgement judgement = Judgement.of(replay.findings(), replay.notes(), isWhole, strict.isStrict);
        common.print(
                () -> FuzzJson.ofReplay(file, replay.run(), supervisor.elapsed(), judgement),
                () -> FuzzText.ofReplay(judgement));
        return Exit.of(judgement.verdict()).code();
    }
}
