package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.fuzz.targets.memory.CampaignSummary;
import tandem.difftest.fuzz.targets.memory.FuzzVerdict;
import tandem.difftest.fuzz.targets.memory.finding.CaseFile;
import tandem.difftest.fuzz.targets.memory.finding.CaseReplay;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.fuzz.targets.race.Race;
import tandem.difftest.fuzz.targets.race.RaceCampaign;
import tandem.difftest.fuzz.targets.race.RaceCase;
import tandem.difftest.fuzz.targets.race.RaceSummary;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.io.Text;
import tandem.difftest.report.json.FuzzJson;
import tandem.difftest.report.text.FuzzText;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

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
        if (recording != null) {
            AtomicFile.checkWritable(
                    recording,
                    Stream.concat(Stream.of(file), guestOptions.files().stream())
                            .toList());
        }
        if (RaceCase.isOne(file)) {
            return replayRace(RaceCase.read(file), control);
        }
        Program program = CaseFile.read(file);
        if (recording != null && program.has(kind -> kind == OperationKind.FAIL_ALLOCATION)) {
            throw new BadInputException(
                    file + ": this case makes a kalloc fail, which a recording of QEMU cannot hold");
        }
        FuzzTarget target =
                FuzzTarget.prepare(qemu::find, guestOptions.guestToFuzz(common), guestOptions.board(), control);
        boolean compares = inLockstep || inject.injection().isPresent() || CaseFile.isDivergence(file);
        CaseReplay replay =
                CaseReplay.of(target, program, compares, inject.injection(), Optional.ofNullable(recording), control);
        FuzzVerdict fuzzVerdict = FuzzVerdict.of(replay.findings(), replay.notes(), replay.isWhole(), strict.isStrict);
        common.print(
                () -> FuzzJson.ofReplay(file, replay.run().instructions(), control.elapsed(), fuzzVerdict),
                () -> FuzzText.ofReplay(fuzzVerdict));
        return ExitCode.of(fuzzVerdict.verdict()).code();
    }

    private int replayRace(RaceCase stored, RunControl control) {
        if (inject.injection().isPresent()) {
            throw new BadInputException("the case of a race takes no --inject");
        }
        Guest guest = guestOptions.guestToFuzz(common);
        Board board = guestOptions.board().withHarts(Math.max(guestOptions.harts, stored.harts()));
        FuzzTarget target = FuzzTarget.prepare(qemu::find, guest, board, control);
        RaceSummary found = RaceCampaign.replay(
                stored, CampaignSummary.fingerprint(guest.kernel()), guest, target.board(), control);
        List<String> notes = new ArrayList<>();
        if (found.schedules() > 1) {
            notes.add("This is another build than the case's, so %s of its program were tried."
                    .formatted(Text.count(found.schedules(), "schedule")));
        }
        List<Race> races;
        try (ScratchFolder scratch = ScratchFolder.create()) {
            races = RaceCampaign.confirm(
                    found.races(), target, recording == null ? scratch.resolve("race") : recording, control);
        }
        races.stream()
                .filter(race -> recording != null && race.confirmation().isConfirmed())
                .forEach(race -> notes.add("To see it: tandem debug %s --at %d".formatted(recording, race.mark())));
        FuzzVerdict fuzzVerdict = FuzzVerdict.of(List.of(), notes, true, false)
                .with(new RaceSummary(1, 1, 0, races, found.hazards()), strict.showsHazards);
        common.print(
                () -> FuzzJson.ofReplay(file, 0, control.elapsed(), fuzzVerdict), () -> FuzzText.ofReplay(fuzzVerdict));
        return ExitCode.of(fuzzVerdict.verdict()).code();
    }
}
