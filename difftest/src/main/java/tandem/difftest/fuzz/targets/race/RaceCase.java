package tandem.difftest.fuzz.targets.race;

import java.nio.file.Path;
import java.util.function.IntPredicate;
import tandem.difftest.fuzz.targets.memory.finding.StoredJson;
import tandem.emulator.BadInputException;

/**
 * A program and the schedule by which it does harm.
 *
 * @param kernel the fingerprint of the build whose addresses the schedule has
 */
public record RaceCase(String kernel, int harts, RaceProgram program, Schedule schedule) {
    private static final StoredJson FORMAT = new StoredJson("tandem race case", 1, 1 << 20);

    public void write(Path file) {
        FORMAT.write(file, this);
    }

    public static boolean isOne(Path file) {
        return FORMAT.isNamedIn(file);
    }

    public static RaceCase read(Path file) {
        RaceCase stored = FORMAT.read(file, RaceCase.class);
        int processes = stored.program.processes().size();
        IntPredicate isProcess = number -> number >= 0 && number < processes;
        if (!stored.program.isWellFormed()
                || stored.harts < processes
                || !isProcess.test(stored.schedule.first())
                || stored.schedule.switches().size() > Schedule.MOST_SWITCHES
                || !stored.schedule.switches().stream().allMatch(each -> isProcess.test(each.to()))) {
            throw new BadInputException(
                    file + ": the race case is damaged: it takes two or three processes, a hart for each,"
                            + " a send for each receive, and up to three switches among them");
        }
        return stored;
    }

    RaceCase with(RaceProgram other, Schedule order) {
        return new RaceCase(kernel, harts, other, order);
    }
}
