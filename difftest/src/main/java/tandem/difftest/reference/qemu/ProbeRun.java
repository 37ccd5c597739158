package tandem.difftest.reference.qemu;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.zip.CRC32;
import tandem.difftest.guest.Boot;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.reference.qemu.probe.Behaviours;
import tandem.difftest.reference.qemu.probe.Probe;
import tandem.difftest.reference.qemu.probe.ProbeProgram;
import tandem.difftest.trace.verdict.UndecidedException;

/** Runs the probes on a QEMU with no plugin, or finds its answers in the cache. */
final class ProbeRun {
    private static final Duration PATIENCE = Duration.ofSeconds(5);
    private static final long POLL_NANOS = 1_000_000;
    private static final int MOST_SILENT_PROBES = 3;

    private final Qemu qemu;
    private final List<Probe> probes;
    private final Duration patience;
    private final boolean isTrimmed;
    private final Map<String, Long> answers = new HashMap<>();
    private int silent;

    /** Keeps answers with a gap in them out of the cache: the host may be to blame. */
    private static final class IncompleteException extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    ProbeRun(Qemu qemu, List<Probe> probes, Duration patience) {
        this(qemu, probes, patience, false);
    }

    private ProbeRun(Qemu qemu, List<Probe> probes, Duration patience, boolean isTrimmed) {
        this.isTrimmed = isTrimmed;
        this.qemu = qemu;
        this.probes = probes;
        this.patience = patience;
    }

    /** A CPU that {@code isTrimmed} is that of a guest with a {@link Boot}. */
    static Behaviours of(Qemu qemu, boolean isTrimmed) {
        return new ProbeRun(qemu, ProbeProgram.all(), PATIENCE, isTrimmed).behaviours();
    }

    Behaviours behaviours() {
        String question = (isTrimmed ? "trimmed behaviours " : "behaviours ") + checksum(ProbeProgram.source(probes));
        try {
            return Behaviours.of(probes, qemu.remember(question, this::measure, this::parse));
        } catch (IncompleteException e) {
            return Behaviours.of(probes, answers);
        }
    }

    /** The answers in order, and then a checksum of them. */
    private String measure() {
        askAll(true);
        askAll(false);
        if (silent > 0) {
            throw new IncompleteException();
        }
        StringBuilder text = new StringBuilder();
        probes.forEach(probe -> text.append(answers.get(probe.subject())).append(' '));
        return text + checksum(text.toString());
    }

    private Optional<Map<String, Long>> parse(String kept) {
        String text = kept.substring(0, kept.lastIndexOf(' ') + 1);
        String[] words = text.split(" ", -1);
        if (!kept.equals(text + checksum(text)) || words.length != probes.size() + 1) {
            return Optional.empty();
        }
        Map<String, Long> parsed = new HashMap<>();
        for (int i = 0; i < probes.size(); i++) {
            parsed.put(probes.get(i).subject(), Long.parseLong(words[i]));
        }
        return Optional.of(parsed);
    }

    private static String checksum(String text) {
        CRC32 crc = new CRC32();
        crc.update(text.getBytes(StandardCharsets.UTF_8));
        return Long.toHexString(crc.getValue());
    }

    /** One QEMU serves all that need such a hart. If a probe hangs or ends it, another goes on with the next. */
    private void askAll(boolean hasPmp) {
        List<Probe> left = new ArrayList<>(probes);
        left.removeIf(probe -> probe.hasPmp() != hasPmp);
        while (!left.isEmpty()) {
            for (long answer : ask(left, hasPmp)) {
                answers.put(left.remove(0).subject(), answer);
            }
            if (!left.isEmpty()) {
                Probe failed = left.remove(0);
                if (++silent > MOST_SILENT_PROBES) {
                    throw new UndecidedException("%s hung or ended in %d probes of its behaviour, the last being '%s'"
                            .formatted(qemu, silent, failed.subject()));
                }
            }
        }
    }

    /** Time is counted in instructions, as in lockstep, which also decides how QEMU carries out an AMO. */
    private List<Long> ask(List<Probe> batch, boolean hasPmp) {
        TailBuffer console = new TailBuffer(PlainQemu.KEPT_BYTES);
        try (QemuProcess process = QemuProcess.tethered(
                qemu,
                ProbeProgram.guest(batch),
                isTrimmed,
                ProbeProgram.board(hasPmp),
                qemu.flags().repeatable(),
                console)) {
            await(process, console, batch.size());
            if (!ProbeProgram.hasStarted(console.toString())) {
                throw new UndecidedException(qemu + " does not run a guest: "
                        + (process.isAlive()
                                ? "it printed nothing" + process.complaints()
                                : process.exitDescription()));
            }
        }
        List<Long> given = ProbeProgram.answers(console.toString());
        return given.subList(0, Math.min(given.size(), batch.size()));
    }

    private void await(QemuProcess process, TailBuffer console, int count) {
        long deadline = System.nanoTime() + Qemu.ANSWERING_TIME.toNanos();
        for (long seen = 0; process.isAlive() && System.nanoTime() < deadline; LockSupport.parkNanos(POLL_NANOS)) {
            if (console.total() != seen) {
                seen = console.total();
                String text = console.toString();
                if (ProbeProgram.answers(text).size() >= count) {
                    return;
                } else if (ProbeProgram.hasStarted(text)) {
                    deadline = System.nanoTime() + patience.toNanos();
                }
            }
        }
        if (!process.isAlive()) {
            process.exitDescription();
        }
    }
}
