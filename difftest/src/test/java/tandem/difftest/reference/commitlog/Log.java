package tandem.difftest.reference.commitlog;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Profile;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;

/** A small program with a commit log of it. Lines are numbered from 1, as in a report. */
record Log(Guest guest, Board board, List<String> lines) {
    static final Board SMALL = Board.DEFAULT.withRam(Board.MIN_RAM).withProfile(Profile.SPIKE);

    /** With lines that the test has written out. */
    static Log of(String source, String text) {
        return new Log(BareMetal.raw(source), SMALL, text.lines().toList());
    }

    static Log run(String source) {
        return run(source, hart -> {});
    }

    /** Runs the program up to its wfi. Before each instruction, {@code meddler} may interfere with the hart. */
    static Log run(String source, Consumer<Hart> meddler) {
        return run(source, Profile.SPIKE, meddler);
    }

    static Log run(String source, Profile profile, Consumer<Hart> meddler) {
        Guest guest = BareMetal.raw(source);
        Board board = SMALL.withProfile(profile);
        Hart hart = guest.load(board).harts().get(0);
        hart.setPc(Board.RAM);
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < 1000 && !hart.isWaiting(); i++) {
            meddler.accept(hart);
            Privilege privilege = hart.privilege();
            hart.step();
            CommitWriter.append(text, hart, privilege);
        }
        assertThat(hart.commit().bits).as("the last instruction of%n%s", text).isEqualTo(Op.WFI.match());
        return new Log(guest, board, text.toString().lines().toList());
    }

    Log on(Board other) {
        return new Log(guest, other, lines);
    }

    /** The first line that has this text. */
    int lineWith(String text) {
        return IntStream.rangeClosed(1, lines.size())
                .filter(number -> lines.get(number - 1).contains(text))
                .findFirst()
                .orElseThrow(() -> new AssertionError("no " + text + " in\n" + String.join("\n", lines)));
    }

    Log edit(int number, UnaryOperator<String> change) {
        List<String> changed = new ArrayList<>(lines);
        changed.set(number - 1, change.apply(lines.get(number - 1)));
        assertThat(changed).isNotEqualTo(lines);
        return new Log(guest, board, changed);
    }

    /** Changes the first line that has {@code text}. */
    Log replace(String text, String replacement) {
        return edit(lineWith(text), line -> line.replace(text, replacement));
    }

    Log without(String pattern) {
        return new Log(
                guest,
                board,
                lines.stream().map(line -> line.replaceAll(pattern, "")).toList());
    }

    String text() {
        return String.join("\n", lines) + "\n";
    }

    CommitLog.Result check() {
        return CommitLog.check(
                "test.log",
                new ByteArrayInputStream(text().getBytes(StandardCharsets.ISO_8859_1)),
                guest,
                board,
                LogRequest.USUAL,
                RunControl.none());
    }

    /** Every line is accepted. Most of these programs report no end, and so only their goal may be missing. */
    Outcome passes() {
        Outcome outcome = check().outcome();
        assertThat(outcome.verdict() == Verdict.PASS || outcome.shortfall().isPresent())
                .as("%s%n%s", outcome.ending(), text())
                .isTrue();
        return outcome;
    }

    /** How many such inputs it takes to pass. */
    long inputs(Input kind) {
        return passes().comparison().orElseThrow().inputs().getOrDefault(kind, 0L);
    }

    Difference failsAt(int line) {
        CommitLog.Result result = check();
        assertThat(result.line())
                .as("%s%n%s", result.outcome().ending(), text())
                .hasValue(line);
        return result.outcome().divergence().orElseThrow().difference();
    }
}
