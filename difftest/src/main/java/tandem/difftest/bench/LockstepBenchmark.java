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
import tandem.difftest.guest.Supervisor;
import tandem.difftest.io.Scratch;
import tandem.difftest.io.UserFiles;
import tandem.difftest.live.Diff;
import tandem.difftest.qemu.QemuProcess;
import tandem.difftest.verdict.UndecidedException;
import tandem.difftest.verdict.Verdict;

/** The rate of {@code diff} beside that of QEMU's text log, and whether its memory grows as it runs. */
final class LockstepBenchmark implements Benchmark {
    private static final Duration LOGGING_TIME = Duration.ofSeconds(3);
    private static final byte[] RECORD_MARK = "\n pc ".getBytes(StandardCharsets.US_ASCII);

    @Override
    public String name() {
        return "lockstep";
    }

    @Override
    public List<Row> measure(Diff setting, List<String> commands, Supervisor supervisor) {
        List<String> flags =
                commands.stream().map(command -> "--cmd=" + command).toList();
        TandemProcess diff = TandemProcess.run("diff", setting, flags, supervisor);
        if (!diff.json().path("verdict").asText().equals(Verdict.PASS.toString())) {
            throw new UndecidedException("there is nothing to time, since 'tandem diff' does not pass on this guest");
        }
        double rate = diff.json().path("instructions").asLong() / diff.seconds();
        List<Row> rows = new ArrayList<>();
        rows.add(new Row(
                "diff", rate, "QEMU writing its -d cpu log", loggingRate(setting, supervisor), "instructions/s"));
        List<Long> peaks = diff.peakKibibytes();
        if (!peaks.isEmpty()) {
            double early = peaks.get(peaks.size() / 4) / 1024.0;
            double last = peaks.get(peaks.size() - 1) / 1024.0;
            rows.add(new Row("peak memory of diff's JVM", last, "the same, a quarter of the way in", early, "MiB"));
        }
        return rows;
    }

    /**
     * The log goes to a file, as a user's does. The clock starts at its first byte, so that start-up does not count.
     */
    private static double loggingRate(Diff setting, Supervisor supervisor) {
        try (Scratch files = Scratch.create()) {
            Path log = files.resolve("log");
            List<String> flags = new ArrayList<>(setting.qemu().oneInstructionABlock());
            flags.addAll(List.of("-d", "cpu,int,nochain", "-D", log.toString()));
            long start;
            try (QemuProcess qemu = new QemuProcess(
                    setting.qemu(), setting.guest(), setting.board(), flags, OutputStream.nullOutputStream())) {
                while (log.toFile().length() == 0) {
                    pause(qemu, supervisor);
                }
                start = System.nanoTime();
                while (System.nanoTime() - start < LOGGING_TIME.toNanos()) {
                    pause(qemu, supervisor);
                }
            }
            double seconds = (System.nanoTime() - start) / 1e9;
            return countRecords(log) / seconds;
        }
    }

    private static void pause(QemuProcess qemu, Supervisor supervisor) {
        qemu.checkAlive();
        supervisor.checkTime();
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
