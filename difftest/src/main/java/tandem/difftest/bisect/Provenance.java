package tandem.difftest.bisect;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import tandem.difftest.guest.Locator;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.recording.Replay;
import tandem.difftest.trace.State;
import tandem.difftest.verdict.Divergence;
import tandem.difftest.verdict.Divergence.Kind;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Scene;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/** Replays a run up to its divergence, to see which instruction last wrote each thing that is involved in it. */
final class Provenance {
    private static final long STRIDE = 1 << 20;
    private static final int WIDENING = 8;
    private static final Pattern RAM_FIELD = Pattern.compile("RAM at 0x(\\p{XDigit}+)");

    private final Divergence divergence;
    private final Optional<PageWalk> walk;
    private final Commit commit = new Commit();

    /** Whether the divergent instruction ran, so that {@code commit} describes it. */
    private final boolean ran;

    /** {@code hart} is the emulator's, as the divergence left it. */
    Provenance(Ending.Diverged ending, Hart hart) {
        this.divergence = ending.divergence();
        this.walk = ending.scene().walk();
        List<Scene.Executed> history = ending.scene().instructions();
        this.ran = !history.isEmpty() && history.get(history.size() - 1).hart() == hart.id();
        commit.copyFrom(hart.commit());
    }

    /** Most origins are recent, and watching is slow, so a stretch is watched only if a shorter one lacks some. */
    List<Origin> trace(Supplier<Replay> replays, Supervisor supervisor) {
        // Where the pc differs, the instruction before is the one that chose it.
        long end = divergence.index() - (divergence.difference().field().equals("pc") && ran ? 1 : 0);
        for (long stretch = WIDENING * STRIDE; ; stretch *= WIDENING) {
            List<Origin> origins = watch(replays.get(), Math.max(0, end - stretch), end, supervisor);
            if (end <= stretch
                    || origins.stream().allMatch(origin -> origin.instruction().isPresent())) {
                return origins;
            }
        }
    }

    private List<Origin> watch(Replay replay, long start, long end, Supervisor supervisor) {
        advance(replay, start, supervisor);
        Suspect[] suspects = suspects(replay.follower().machine()).toArray(Suspect[]::new);
        replay.follower().checker().listen((index, hart, privilege) -> {
            for (Suspect suspect : suspects) {
                String effect = suspect.effect(hart);
                if (effect != null) {
                    suspect.found(effect, index, hart, privilege);
                }
            }
        });
        advance(replay, end, supervisor);
        Locator locator = replay.follower().monitor().locator();
        return Arrays.stream(suspects).map(suspect -> suspect.origin(locator)).toList();
    }

    private static void advance(Replay replay, long end, Supervisor supervisor) {
        try {
            while (replay.position() < end && replay.advanceTo(Math.min(end, replay.position() + STRIDE))) {
                supervisor.checkTime();
                replay.follower().monitor().report(supervisor);
            }
        } catch (DivergenceException e) {
            // A checkpoint's digest can fail on the very last step of the way.
        }
    }

    private List<Suspect> suspects(Machine machine) {
        List<Suspect> suspects = new ArrayList<>();
        Divergence.Difference difference = divergence.difference();
        int hart = divergence.hart();
        Matcher word = RAM_FIELD.matcher(difference.field());
        if (word.matches()) {
            suspects.add(Suspect.memory("the word", Long.parseLong(word.group(1), 16), Long.BYTES, machine.ram()));
        } else if (ran && difference.kind() != Kind.PTE) {
            addOperands(suspects, machine);
        }
        if (difference.kind() == Kind.CSR) {
            Csr.byName(difference.field()).ifPresent(csr -> suspects.add(Suspect.csr(hart, csr, machine)));
        }
        walk.ifPresent(found -> {
            PageWalk.Entry last = found.entries().get(found.entries().size() - 1);
            suspects.add(Suspect.memory("the PTE", last.location(), Long.BYTES, machine.ram()));
            long missing = difference.kind() == Kind.PTE ? difference.reference() & ~difference.actual() : 0;
            LongStream.of(Pte.ACCESSED, Pte.DIRTY)
                    .filter(flag -> (missing & flag) != 0)
                    .forEach(flag -> suspects.add(Suspect.missedMark(found, last, flag)));
        });
        return suspects;
    }

    private void addOperands(List<Suspect> suspects, Machine machine) {
        Instruction instruction = Instruction.decode(commit.bits);
        String field = divergence.difference().field();
        IntStream.range(1, Register.TOTAL)
                .filter(number -> (number == instruction.rs1() && instruction.readsRs1())
                        || number == instruction.rs2()
                        || number == instruction.rs3()
                        || (number != instruction.rd() && Register.name(number).equals(field)))
                .forEach(number -> suspects.add(Suspect.register(divergence.hart(), number)));
        if (commit.loads() && machine.ram().contains(commit.physical, commit.size)) {
            suspects.add(Suspect.memory("the memory", commit.physical, commit.size, machine.ram()));
        }
        if (instruction.accessesCsr() && divergence.difference().kind() != Kind.CSR) {
            Csr.byNumber((int) instruction.immediate())
                    .filter(csr -> csr.hardwareBits() == 0 && State.isComparable(csr))
                    .ifPresent(csr -> suspects.add(Suspect.csr(divergence.hart(), csr, machine)));
        }
    }
}
