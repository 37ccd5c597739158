package tandem.difftest.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.inspect.Cursor;
import tandem.difftest.io.Text;
import tandem.difftest.report.DivergenceText;
import tandem.difftest.report.JsonReport;
import tandem.difftest.verdict.Verdict;
import tandem.emulator.BadInputException;

/** The arguments that name a recording and a place in it. */
final class PositionOptions {
    @Parameters(paramLabel = "FILE", description = "A recording.")
    Path file;

    @Option(names = "--at", paramLabel = "N", description = "Just before instruction N, counted from 0 over all harts.")
    @Nullable
    String at;

    /** A number as reports print it, with or without the commas. */
    static long number(String flag, String text) {
        if (!text.matches("\\d{1,18}|\\d{1,3}(,\\d{3}){1,5}")) {
            throw new BadInputException(
                    flag + " takes a number of instructions, such as 250000, and not '" + text + "'");
        }
        return Long.parseLong(text.replace(",", ""));
    }

    /** The position that was asked for, or else {@code usual}. */
    long index(Cursor cursor, long usual) {
        long index = at == null ? usual : number("--at", at);
        if (index > cursor.length()) {
            throw new BadInputException("%s: --at %s is past the end: the recording has %s (--at %d is its end)"
                    .formatted(file, at, Text.count(cursor.length(), "instruction"), cursor.length()));
        }
        return index;
    }

    /** Prints what was seen, and fails if the emulator has been found to differ from the recording. */
    static Exit conclude(Cursor cursor, Common common, Consumer<ObjectNode> fields, Supplier<String> text) {
        Verdict verdict = cursor.divergence().isPresent() ? Verdict.FAIL : Verdict.PASS;
        common.print(
                () -> {
                    ObjectNode json = JsonReport.begin(verdict).put("instructions", cursor.length());
                    cursor.divergence().ifPresent(found -> json.set("divergence", JsonReport.divergence(found)));
                    fields.accept(json);
                    return json;
                },
                text);
        cursor.divergence()
                .ifPresent(found -> common.err()
                        .println("tandem: the emulator leaves the recording, so what it shows may not be QEMU's: "
                                + DivergenceText.headline(found)));
        return Exit.of(verdict);
    }
}
