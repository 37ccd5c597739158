package tandem.difftest.report.html;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import tandem.difftest.io.Text;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Trap;

/** How many traps of each cause fell into each stretch of a run. As the run grows, neighbouring stretches merge. */
final class TrapTimeline {
    static final int STRETCHES = 256;

    private final Map<Long, long[]> counts = new TreeMap<>(Long::compareUnsigned);
    private long width = 1;

    /** One cause. Its drawing is {@code span} stretches wide, and each bar's height is a percentage. */
    record Lane(String cause, String family, String total, long span, List<Bar> bars) {}

    record Bar(int x, long y, long height, String title) {}

    void add(long index, long cause) {
        cover(index);
        counts.computeIfAbsent(cause, unused -> new long[STRETCHES])[(int) (index / width)]++;
    }

    private void cover(long index) {
        for (; index / width >= STRETCHES; width *= 2) {
            for (long[] lane : counts.values()) {
                Arrays.setAll(lane, i -> i < STRETCHES / 2 ? lane[2 * i] + lane[2 * i + 1] : 0);
            }
        }
    }

    List<Lane> lanes(long instructions) {
        cover(instructions);
        List<Lane> lanes = new ArrayList<>();
        counts.forEach((cause, lane) -> {
            Trap trap = new Trap(cause, 0, 0);
            String family = trap.isInterrupt() ? "interrupt" : trap.isPageFault() ? "fault" : "exception";
            String total = Text.count(Arrays.stream(lane).sum());
            lanes.add(new Lane(Cause.describe(cause), family, total, instructions / width + 1, bars(lane)));
        });
        return lanes;
    }

    /** The scale is logarithmic, so that a single trap still shows beside thousands. */
    private List<Bar> bars(long[] lane) {
        double tallest = Math.log1p((double) Arrays.stream(lane).max().orElseThrow());
        return IntStream.range(0, STRETCHES)
                .filter(x -> lane[x] > 0)
                .mapToObj(x -> {
                    long height = Math.round(20 + 80 * Math.log1p((double) lane[x]) / tallest);
                    String title = "%s in instructions %s to %s"
                            .formatted(
                                    Text.count(lane[x], "trap"),
                                    Text.count(x * width),
                                    Text.count((x + 1) * width - 1));
                    return new Bar(x, 100 - height, height, title);
                })
                .toList();
    }
}
