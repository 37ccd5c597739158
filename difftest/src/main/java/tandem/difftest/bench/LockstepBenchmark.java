package tandem.difftest.bench;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import tandem.difftest.guest.PromptPattern;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.io.UserFiles;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.QemuProcess;
import tandem.difftest.reference.qemu.TracedQemu;
import tandem.difftest.trace.verdict.UndecidedException;

/**
 * The rate of {@code diff} beside the plugin's limit, QEMU's text log and {@code check}; and whether its memory grows.
 */
final class LockstepBenchmark implements Benchmark {
    private static final String RATE = "instructions/s";
    private static final Duration LOGGING_TIME = Duration.ofSeconds(3);
    private static final byte[] RECORD_MARK = "\n pc ".getBytes(StandardCharsets.US_ASCII);

    @Override
    public String name() {
        return "lockstep";
    }

    @Override
    public List<Row> measure(Request request, RunControl control) {
        List<Row> rows = new ArrayList<>();
        for (Workload workload : request.chosenOrUsual()) {
            try (ScratchFolder files = ScratchFolder.create()) {
                Path recording = files.resolve("recording");
                workload.time("diff", List.of("--record=" + recording), control);
                rows.addAll(request.medians(() -> measure(workload, recording, control)));
            }
        }
        return rows;
    }

    private static List<Row> measure(Workload workload, Path recording, RunControl control) {
        TandemProcess diff = workload.time("diff", List.of(), control);
        TandemProcess check = TandemProcess.run(
                        TandemProcess.thisBuild(), List.of("check", recording.toString()), control)
                .requirePass();
        double instructions = diff.json().path("instructions").asLong();
        double rate = instructions / diff.seconds();
        String what = "diff of " + workload.name();
        List<Row> rows = new ArrayList<>(List.of(
                new Row(what, rate, "QEMU with the plugin, read by nobody", unreadRate(workload, control), RATE),
                new Row(what, rate, "QEMU writing its -d cpu log", loggingRate(workload.setting(), control), RATE),
                new Row("check of " + workload.name(), instructions / check.seconds(), "diff", rate, RATE)));
        // Only Linux shows another process's peak.
        List<Long> peaks = diff.peakKibibytes();
        if (!peaks.isEmpty()) {
            rows.add(new Row(
                    "peak memory of " + what,
                    peaks.get(peaks.size() - 1) / 1024.0,
                    "the same, a quarter of the way in",
                    peaks.get(peaks.size() / 4) / 1024.0,
                    "MiB"));
        }
        return rows;
    }

    private static double unreadRate(Workload workload, RunControl control) {
        Diff setting = workload.setting();
        PromptPattern prompt = workload.prompt();
        long start = System.nanoTime();
        try (TracedQemu qemu = new TracedQemu(setting.qemu(), setting.guest(), setting.board(), control)) {
            double startUp = (System.nanoTime() - start) / 1e9;
            double seconds = startUp + workload.time(qemu::abandon, prompt, control);
            return qemu.instructionsBegun() / seconds;
        }
    }

    /**
     * The log goes to a file, as a user's does. The clock starts at its first byte, so that start-up does not count.
     */
    private static double loggingRate(Diff setting, RunControl control) {
        try (ScratchFolder files = ScratchFolder.create()) {
            Path log = files.resolve("log");
            List<String> flags = new ArrayList<>(setting.qemu().flags().oneInstructionABlock());
            flags.addAll(List.of("-d", "cpu,int,nochain", "-D", log.toString()));
            long start;
            try (QemuProcess qemu = QemuProcess.tethered(
                    setting.qemu(), setting.guest(), setting.board(), flags, OutputStream.nullOutputStream())) {
                while (log.toFile().length() == 0) {
                    pause(qemu, control);
                }
                start = System.nanoTime();
                while (System.nanoTime() - start < LOGGING_TIME.toNanos()) {
                    pause(qemu, control);
                }
            }
            double seconds = (System.nanoTime() - start) / 1e9;
            return countRecords(log) / seconds;
        }
    }

    private static void pause(QemuProcess qemu, RunControl control) {
        qemu.checkAlive();
        control.checkTime();
        LockSupport.parkNanos(1_000_000);
    }

    private static long countRecords(Path log) {
        long records = 0;
        int matched = 0;
        byte[] buffer = new byte[1 << 16];
        try (InputStream in = Files.newInputStream(log)) {
            for (int length = in.read(buffer); length > 0; length = in.read(buffer)) {
                for (int i = 0; i < length; i++) {
                    matched = buffer[i] == RECORD_MARK[matched] ? matched + 1 : buffer[i] == RECORD_MARK[0] ? 1 : 0;
                    if (matched == RECORD_MARK.length) {
                        records++;
                        matched = 0;
                    }
                }
            }
        } catch (IOException e) {
            throw new UndecidedException("cannot read QEMU's log: " + UserFiles.reason(e), e);
        }
        return records;
    }
}
