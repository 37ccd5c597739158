package tandem.difftest.investigate.bisect;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.reference.recording.Replay;
import tandem.difftest.trace.State;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/** Replays a run up to its divergence, to see which instruction last wrote each thing that is involved in it. */
final class OriginSearch {
    private static final long STRIDE = 1 << 20;
    private static final int WIDENING = 8;
    private static final Pattern RAM_FIELD = Pattern.compile("RAM at 0x(\\p{XDigit}+)");

    private final Divergence divergence;
    private final Optional<PageWalk> walk;
    private final Commit commit = new Commit();

    /** Whether the divergent instruction ran, so that {@code commit} describes it. */
    private final boolean ran;

    /** {@code hart} is the emulator's, as the divergence left it. */
    OriginSearch(Ending.Diverged ending, Hart hart) {
        this.divergence = ending.divergence();
        this.walk = ending.context().walk();
        List<DivergenceContext.Executed> history = ending.context().instructions();
        this.ran = !history.isEmpty() && history.get(history.size() - 1).hart() == hart.id();
        commit.copyFrom(hart.commit());
    }

    /** Most origins are recent, and watching is slow, so a stretch is watched only if a shorter one lacks some. */
    List<Origin> trace(Supplier<Replay> replays, RunControl control) {
        // Where the pc differs, the instruction before is the one that chose it.
        long end = divergence.index() - (divergence.difference().kind() == Divergence.Kind.PC && ran ? 1 : 0);
        for (long stretch = WIDENING * STRIDE; ; stretch *= WIDENING) {
            List<Origin> origins = watch(replays.get(), Math.max(0, end - stretch), end, control);
            if (end <= stretch
                    || origins.stream().allMatch(origin -> origin.instruction().isPresent())) {
                return origins;
            }
        }
    }

    private List<Origin> watch(Replay replay, long start, long end, RunControl control) {
        advance(replay, start, control);
        OriginWatch[] watches = watches(replay.follower().machine()).toArray(OriginWatch[]::new);
        CodeLocator locator = replay.follower().monitor().locator();
        replay.follower().checker().listen((index, hart, privilege) -> {
            for (OriginWatch watch : watches) {
                String effect = watch.effect(hart);
                if (effect != null) {
                    watch.found(effect, index, hart, locator.mark(hart, privilege, hart.commit().pc));
                }
            }
        });
        advance(replay, end, control);
        return Arrays.stream(watches).map(OriginWatch::origin).toList();
    }

    private static void advance(Replay replay, long end, RunControl control) {
        try {
            while (replay.position() < end && replay.advanceTo(Math.min(end, replay.position() + STRIDE))) {
                control.checkTime();
                replay.follower().monitor().report(control);
            }
        } catch (DivergenceException e) {
            // A checkpoint's digest can fail on the very last step of the way.
        }
    }

    private List<OriginWatch> watches(Machine machine) {
        List<OriginWatch> watches = new ArrayList<>();
        Divergence.Difference difference = divergence.difference();
        int hart = divergence.hart();
        Matcher word = RAM_FIELD.matcher(difference.field());
        if (word.matches()) {
            watches.add(OriginWatch.memory("the word", Long.parseLong(word.group(1), 16), Long.BYTES, machine.ram()));
        } else if (ran && difference.kind() != Kind.PTE) {
            addOperands(watches, machine);
        }
        if (difference.kind() == Kind.CSR) {
            Csr.byName(difference.field()).ifPresent(csr -> watches.add(OriginWatch.csr(hart, csr, machine)));
        }
        walk.ifPresent(found -> {
            PageWalk.Entry last = found.entries().get(found.entries().size() - 1);
            watches.add(OriginWatch.memory("the PTE", last.location(), Long.BYTES, machine.ram()));
        });
        return watches;
    }

    private void addOperands(List<OriginWatch> watches, Machine machine) {
        Instruction instruction = Instruction.decode(commit.bits);
        String field = divergence.difference().field();
        IntStream.range(1, Register.TOTAL)
                .filter(number -> (number == instruction.rs1() && instruction.readsRs1())
                        || number == instruction.rs2()
                        || number == instruction.rs3()
                        || (number != instruction.rd() && Register.name(number).equals(field)))
                .forEach(number -> watches.add(OriginWatch.register(divergence.hart(), number)));
        if (commit.loads() && machine.ram().contains(commit.physical, commit.size)) {
            watches.add(OriginWatch.memory("the memory", commit.physical, commit.size, machine.ram()));
        }
        if (instruction.accessesCsr() && divergence.difference().kind() != Kind.CSR) {
            Csr.byNumber((int) instruction.immediate())
                    .filter(csr -> csr.hardwareBits() == 0 && State.isComparable(csr))
                    .ifPresent(csr -> watches.add(OriginWatch.csr(divergence.hart(), csr, machine)));
        }
    }
}
