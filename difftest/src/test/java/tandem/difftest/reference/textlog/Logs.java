package tandem.difftest.reference.textlog;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import tandem.difftest.guest.Guest;
import tandem.difftest.reference.log.BytePipe;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.reference.qemu.QemuProcess;
import tandem.difftest.testing.Qemus;
import tandem.emulator.machine.Board;

/** Has the real QEMU write logs, as a user would: with no holds, and on the same stream as the console. */
final class Logs {
    static final String PC = " pc       ";

    private static final int RECORD_BYTES = 400;
    private static final long PATIENCE_MILLIS = 30_000;

    private Logs() {}

    /** The flags for one instruction a block on one thread, and then these. */
    static List<String> flags(String qemu, String more) {
        return flags(qemu, "single", more);
    }

    static List<String> flags(String qemu, String threads, String more) {
        boolean isOld = !Qemu.find(Optional.of(qemu)).flags().hasOneInsnPerTb();
        String accel = "-accel tcg,thread=" + threads + (isOld ? " -singlestep " : ",one-insn-per-tb=on ");
        return List.of((accel + more).split(" "));
    }

    static <T> T read(String qemu, Guest guest, Board board, List<String> flags, Function<BytePipe, T> reader) {
        List<String> all = new ArrayList<>(flags);
        all.addAll(List.of("-D", "/dev/stdout"));
        BytePipe log =
                new BytePipe(waited -> assertThat(waited).as("QEMU's silence").isLessThan(PATIENCE_MILLIS));
        QemuProcess process = QemuProcess.tethered(Qemu.find(Optional.of(qemu)), guest, board, all, log.sink());
        try (process;
                log) {
            return reader.apply(log);
        }
    }

    /** The whole lines at the start of a log: up to that many records, and fewer the more other text it has. */
    static List<String> start(String qemu, Guest guest, Board board, List<String> flags, int records) {
        return read(qemu, guest, board, flags, log -> {
            BufferedReader reader = new BufferedReader(new InputStreamReader(log, StandardCharsets.ISO_8859_1));
            List<String> lines = new ArrayList<>();
            Iterator<String> next = reader.lines().iterator();
            long left = (long) records * RECORD_BYTES;
            while (left > 0) {
                String line = next.next();
                lines.add(line);
                left -= line.contains("x31/t6") ? RECORD_BYTES : line.startsWith(" ") ? 0 : line.length() / 4;
            }
            return List.copyOf(lines);
        });
    }

    /** The oldest QEMU that has plugins. The latest ones write four times as much. */
    static String tersest() {
        return Collections.min(
                Qemus.withPlugins(),
                Comparator.comparing(
                        qemu -> Integer.valueOf(Qemus.find(qemu).version().split("\\.")[0])));
    }

    /** The index of the first line from {@code from} on that gives a record this pc. */
    static int findPc(List<String> lines, int from, long pc) {
        String digits = " %016x".formatted(pc);
        return IntStream.range(from, lines.size())
                .filter(i -> lines.get(i).startsWith(PC) && lines.get(i).endsWith(digits))
                .findFirst()
                .orElseThrow();
    }

    /** The index of the first line from {@code from} on that holds this text. */
    static int find(List<String> lines, int from, String text) {
        return IntStream.range(from, lines.size())
                .filter(i -> lines.get(i).contains(text))
                .findFirst()
                .orElseThrow(() -> new AssertionError("the log has no '" + text + "'"));
    }
}
