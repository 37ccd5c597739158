package tandem.difftest.fuzz.targets.isa;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Tuple;
import tandem.emulator.isa.Paging;

/**
 * Loops that fill or copy memory, which the translator does in bulk, and loops that look so and are not. The memory is
 * scrambled before and summed after. a0 is the target, a1 the source, a2 the limit, a3 the value and a4 a count.
 */
final class BulkSnippets {
    /** It spans two page boundaries. */
    private static final int WINDOW = 6144;

    private static final int MARGIN = 64;
    private static final int LONGEST = 2600;
    private static final List<String> STORES = List.of("sb", "sh", "sw", "sd");
    private static final List<String> LOADS = List.of("lb", "lh", "lw", "ld", "lbu", "lhu", "lwu", "ld");

    /** What keeps a loop from being done in bulk. */
    private enum Flaw {
        NONE,
        GAPS,
        VALUE_GROWS,
        TWO_STORES,
        TWO_LOADS,
        OTHER_WIDTH,
        OTHER_VALUE,
        SOURCE_STANDS,
        LIMIT_MOVES,
        STEP_IS_COMPUTED,
        OTHER_BRANCH
    }

    /** The elements have 2 to the power {@code width} bytes. */
    private record Shape(int width, boolean descends, boolean copies, Flaw flaw) {
        int stride() {
            return (descends ? -1 : 1) << (width + (flaw == Flaw.GAPS ? 1 : 0));
        }
    }

    private BulkSnippets() {}

    static Arbitrary<Snippet> any() {
        Arbitrary<Flaw> flaw = RandomChoices.weighted(
                Tuple.of(3, Arbitraries.just(Flaw.NONE)), Tuple.of(2, Arbitraries.of(Flaw.class)));
        Arbitrary<Shape> shape = Combinators.combine(
                        RandomChoices.between(0, 3), RandomChoices.chance(40), RandomChoices.chance(60), flaw)
                .as((width, descends, copies, chosen) -> new Shape(width.intValue(), descends, copies, chosen));
        Arbitrary<Long> value = RandomChoices.oneOf(
                List.of(Operands.integer(), RandomChoices.between(0, 255).map(each -> each * 0x0101_0101_0101_0101L)));
        return Combinators.combine(DataView.any(), shape, value, RandomChoices.bits())
                .as((view, chosen, filling, seed) -> snippet(view, chosen, filling, new Random(seed)));
    }

    private static Snippet snippet(DataView view, Shape shape, long value, Random random) {
        long window = view.base() + random.nextLong(1, ProgramMemory.DATA_PAGES - 2) * Paging.PAGE_SIZE - 1024;
        int step = Math.abs(shape.stride());
        int count = random.nextInt(12, LONGEST / step);
        int alignment = random.nextInt(5) == 0 ? -1 : -step;
        int room = WINDOW - count * step - MARGIN;
        long first = window + (shape.descends ? (count - 1L) * step : 0);
        long target = first + (random.nextInt(MARGIN, room) & alignment);
        long source = random.nextBoolean()
                ? first + (random.nextInt(MARGIN, room) & alignment)
                : target + (random.nextInt(-24, 25) & alignment);
        String bounds = "li a0, %s; li a2, %s; li a5, 0x2545f491"
                .formatted(Snippet.word(window), Snippet.word(window + WINDOW));
        return Snippet.of(
                        "%s%s; addi a3, a5, 0; scramble@: mul a3, a3, a5; sd a3, 0(a0);"
                                + " addi a0, a0, 8; bne a0, a2, scramble@;"
                                + " li a0, %s; li a1, %s; li a3, %s; li a4, %s; %s; li s10, looped@; ecall;"
                                + " looped@: li s10, next@; %s; sum@: ld a4, 0(a0); mul a3, a3, a5; add a3, a3, a4;"
                                + " addi a0, a0, 8; bne a0, a2, sum@; ecall",
                        view.setUp(), bounds, target, source, value, count, loop(shape, count, random), bounds)
                .being(Snippet.Nature.LOOPS);
    }

    private static String loop(Shape shape, int count, Random random) {
        int stride = shape.stride();
        List<String> body = accesses(shape, random);
        int choice = random.nextInt(3);
        String counter =
                choice == 0 ? "a4" : choice == 1 && shape.copies && shape.flaw != Flaw.SOURCE_STANDS ? "a1" : "a0";
        boolean countsDown = counter.equals("a4");
        if (countsDown) {
            body.add(random.nextInt(body.size() + 1), "addi a4, a4, -1");
        }
        int step = countsDown ? -1 : stride;
        int limitStep = shape.flaw == Flaw.LIMIT_MOVES ? -step : 0;
        if (limitStep != 0) {
            body.add("addi a2, a2, " + limitStep);
        }
        String limit = countsDown && limitStep == 0 ? "zero" : "a2";
        String branch = shape.flaw == Flaw.OTHER_BRANCH
                ? (step > 0 ? "blt %1$s, %2$s" : "blt %2$s, %1$s")
                : random.nextBoolean() ? "bne %1$s, %2$s" : "bne %2$s, %1$s";
        return "li a2, %d; add a2, a2, %s; li a6, %d; bulk@: %s; %s, bulk@"
                .formatted(
                        count * (step - limitStep),
                        counter,
                        stride,
                        String.join("; ", body),
                        branch.formatted(counter, limit));
    }

    /** A pointer moves before its access or after it. */
    private static List<String> accesses(Shape shape, Random random) {
        int stride = shape.stride();
        List<String> body = new ArrayList<>();
        if (shape.copies) {
            int width = shape.flaw == Flaw.OTHER_WIDTH ? (shape.width + 1) % 4 : shape.width;
            String load = LOADS.get(width + 4 * random.nextInt(2)) + " a3, %d(a1)";
            body.addAll(
                    shape.flaw == Flaw.SOURCE_STANDS
                            ? List.of(load.formatted(0))
                            : moving(load, "addi a1, a1, " + stride, stride, random));
        }
        if (shape.flaw == Flaw.TWO_LOADS) {
            body.add("lbu a3, 1(a0)");
        }
        String store = STORES.get(shape.width) + (shape.flaw == Flaw.OTHER_VALUE ? " a5" : " a3") + ", %d(a0)";
        body.addAll(moving(
                store,
                shape.flaw == Flaw.STEP_IS_COMPUTED ? "add a0, a0, a6" : "addi a0, a0, " + stride,
                stride,
                random));
        if (shape.flaw == Flaw.TWO_STORES) {
            body.add("sb a3, 17(a0)");
        } else if (shape.flaw == Flaw.VALUE_GROWS) {
            body.add("addi a3, a3, 3");
        }
        return body;
    }

    private static List<String> moving(String access, String move, int stride, Random random) {
        return random.nextBoolean() ? List.of(access.formatted(0), move) : List.of(move, access.formatted(-stride));
    }
}
