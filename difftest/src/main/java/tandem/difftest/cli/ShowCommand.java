package tandem.difftest.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.PrintWriter;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.investigate.inspect.InstructionWindow;
import tandem.difftest.investigate.inspect.MachineState;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.difftest.investigate.inspect.TrapList;
import tandem.difftest.io.Text;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.report.json.InspectJson;
import tandem.difftest.report.json.JsonLinesExport;
import tandem.difftest.report.text.CommitLogExport;
import tandem.difftest.report.text.InspectText;
import tandem.emulator.BadInputException;

@Command(
        name = "show",
        description = "Print the state, code and page table at one instruction of a recording, or else at its end.")
final class ShowCommand implements Callable<Integer> {
    private static final long USUAL_EXPORT = 1000;

    @Mixin
    PositionOptions position;

    @Option(names = "--hart", paramLabel = "N", description = "The hart to show. Default: the one that runs next.")
    @Nullable
    Integer hart;

    @Option(names = "--traps", description = "List the traps instead, from --at or the start.")
    boolean traps;

    @Option(names = "--jsonl", description = "Print instructions and traps as JSON Lines, from --at or the start.")
    boolean lines;

    @Option(names = "--format", paramLabel = "spike", description = "Print Spike's commit log, from --at or the start.")
    @Nullable
    String format;

    @Option(
            names = "--count",
            paramLabel = "N",
            description = "How many instructions to cover. Default: all, but 1000 for --jsonl.")
    @Nullable
    String count;

    @Mixin
    InjectOption inject;

    @Mixin
    CommonOptions common;

    @Override
    public Integer call() {
        if (format != null && !format.equals("spike")) {
            throw new BadInputException("there is no format '" + format + "'; --format takes spike");
        } else if (format != null && (lines || traps || common.json || hart != null)) {
            throw new BadInputException(
                    "--format is an output of its own, and goes with none of --jsonl, --traps, --json and --hart");
        } else if (lines && (traps || common.json)) {
            throw new BadInputException("--jsonl is an output of its own, and goes with neither --traps nor --json");
        } else if (count != null && !traps && !lines && format == null) {
            throw new BadInputException(
                    "--count is the length of a window, and so needs --traps or --jsonl or --format");
        } else if (hart != null && (traps || lines)) {
            throw new BadInputException("--hart picks a state to show, and goes with neither --traps nor --jsonl");
        }
        try (Recording recording = new Recording(position.file)) {
            int harts = recording.header().board().harts();
            if (hart != null && (hart < 0 || hart >= harts)) {
                throw new BadInputException("%s: there is no hart %d: the recording has %s, counted from 0"
                        .formatted(position.file, hart, Text.count(harts, "hart")));
            }
            return (lines || format != null ? export(recording) : show(recording)).code();
        }
    }

    private ExitCode show(Recording recording) {
        record Seen(ReplayCursor cursor, Supplier<ObjectNode> json, Supplier<String> text) {}
        Seen seen = common.withProgress(control -> {
            ReplayCursor cursor = new ReplayCursor(recording, inject.injection(), control);
            if (traps) {
                TrapList list = TrapList.of(cursor, window(cursor, cursor.length()));
                cursor.confirm();
                return new Seen(cursor, () -> InspectJson.of(cursor, list), () -> InspectText.of(list));
            }
            MachineState state =
                    MachineState.at(cursor, position.index(cursor, cursor.length()), Optional.ofNullable(hart));
            cursor.confirm();
            return new Seen(cursor, () -> InspectJson.of(cursor, state), () -> InspectText.of(state));
        });
        common.print(seen.json, seen.text);
        return PositionOptions.conclude(seen.cursor, common);
    }

    private ExitCode export(Recording recording) {
        ReplayCursor cursor = new ReplayCursor(recording, inject.injection(), common.quietly());
        PrintWriter out = common.out();
        Predicate<String> output = text -> {
            out.print(text);
            return !out.checkError();
        };
        if (lines) {
            JsonLinesExport.write(cursor, window(cursor, USUAL_EXPORT), line -> output.test(line + "\n"));
        } else {
            CommitLogExport.write(cursor, window(cursor, cursor.length()), output);
        }
        cursor.confirm();
        return PositionOptions.conclude(cursor, common);
    }

    private InstructionWindow window(ReplayCursor cursor, long usualCount) {
        long from = position.index(cursor, 0);
        return new InstructionWindow(
                from, from + (count == null ? usualCount : PositionOptions.number("--count", count)));
    }
}
