package tandem.difftest.fuzz.targets.race;

import java.util.List;
import java.util.stream.Stream;

/**
 * An order of events. The first process runs until it can go no further, and then the next, except at the switches. It
 * names processes and not harts, and places and not times, so that it means the same on QEMU.
 */
public record Schedule(int first, List<Switch> switches) {
    static final int MOST_SWITCHES = 3;

    /**
     * An instruction of the kernel, as one process comes to it.
     *
     * @param operation its index; that of the process's end is the number of its operations
     * @param caller where the instruction's function returns to
     */
    public record Point(int process, int operation, long pc, long caller) {}

    /** After the process has come to the point so many times, it is held up, and process {@code to} runs. */
    public record Switch(Point point, int arrival, int to) {}

    /** One with no switches. */
    static Schedule plain(int first) {
        return new Schedule(first, List.of());
    }

    Schedule with(Switch more) {
        return new Schedule(
                first, Stream.concat(switches.stream(), Stream.of(more)).toList());
    }

    Schedule without(Switch dropped) {
        return new Schedule(
                first, switches.stream().filter(each -> !each.equals(dropped)).toList());
    }

    /** For the program without that operation. A switch in it moves to the next. */
    Schedule without(int process, int index) {
        return new Schedule(
                first,
                switches.stream()
                        .map(each -> each.point.process != process || each.point.operation <= index
                                ? each
                                : new Switch(
                                        new Point(process, each.point.operation - 1, each.point.pc, each.point.caller),
                                        each.arrival,
                                        each.to))
                        .toList());
    }
}
