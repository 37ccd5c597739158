package tandem.difftest.fuzz.targets.race;

import java.nio.file.Path;
import tandem.difftest.fuzz.engine.StoredJson;

/**
 * A program and the schedule by which it does harm.
 *
 * @param kernel the fingerprint of the build whose addresses the schedule has
 */
public record RaceCase(String kernel, int harts, RaceProgram program, Schedule schedule) {
    private static final StoredJson FORMAT = new StoredJson("tandem race case", 1, StoredJson.LARGEST_CASE);
    private static final int MOST_HARTS = 8;

    byte[] bytes() {
        return FORMAT.bytesOf(this);
    }

    public static boolean isOne(Path file) {
        return FORMAT.isNamedIn(file);
    }

    public static RaceCase read(Path file) {
        return FORMAT.read(file, json -> FORMAT.convert(json, RaceCase.class).checked());
    }

    private RaceCase checked() {
        int processes = program.processes().size();
        require(
                program.isWellFormed(),
                "program.processes",
                "two or three lists of up to %d operations, with a send for each receive"
                        .formatted(RaceProgram.LONGEST));
        require(harts >= processes && harts <= MOST_HARTS, "harts", "from " + processes + " to " + MOST_HARTS);
        require(
                switches() <= Schedule.MOST_SWITCHES,
                "schedule.switches",
                "at most " + Schedule.MOST_SWITCHES + " long");
        requireProcess(schedule.first(), "schedule.first");
        for (int i = 0; i < switches(); i++) {
            Schedule.Switch each = schedule.switches().get(i);
            requireProcess(each.point().process(), "schedule.switches[" + i + "].point.process");
            requireProcess(each.to(), "schedule.switches[" + i + "].to");
        }
        return this;
    }

    private void requireProcess(int number, String field) {
        int last = program.processes().size() - 1;
        require(number >= 0 && number <= last, field, "the number of a process, from 0 to " + last);
    }

    private static void require(boolean holds, String field, String rule) {
        if (!holds) {
            throw FORMAT.damage("the field '%s' must be %s".formatted(field, rule));
        }
    }

    int switches() {
        return schedule.switches().size();
    }

    RaceCase with(RaceProgram other, Schedule order) {
        return new RaceCase(kernel, harts, other, order);
    }
}
