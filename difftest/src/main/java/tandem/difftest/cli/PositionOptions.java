package tandem.difftest.cli;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.difftest.io.Text;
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
    long index(ReplayCursor cursor, long usual) {
        long index = at == null ? usual : number("--at", at);
        if (index > cursor.length()) {
            throw new BadInputException("%s: --at %s is past the end: the recording has %s (--at %d is its end)"
                    .formatted(file, at, Text.count(cursor.length(), "instruction"), cursor.length()));
        }
        return index;
    }

    /** Fails, and says why, if the emulator has been found to differ from the recording. */
    static ExitCode conclude(ReplayCursor cursor, CommonOptions common) {
        cursor.divergence()
                .ifPresent(found -> common.err()
                        .println("tandem: the emulator leaves the recording, so what it shows may not be QEMU's: "
                                + found.headline()));
        return ExitCode.of(cursor.verdict());
    }
}
