package tandem.difftest.fuzz.targets.calls.run;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.guest.PanicLine;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.qemu.PlainQemu;
import tandem.difftest.reference.qemu.Qemu;
import tandem.emulator.device.Disk;
import tandem.emulator.machine.Board;

/** A kernel on plain QEMU, whose agent is spoken to through the console. */
public final class QemuSession implements Session {
    private static final Duration BOOT_PATIENCE = Duration.ofMinutes(1);
    private static final Duration PATIENCE = Duration.ofSeconds(8);
    /** xv6's console holds 128 characters. */
    private static final int LONGEST_LINE = 110;

    private static final Pattern ANSWER = Pattern.compile("@ ((?:\\p{XDigit}+ )*);");

    private final PlainQemu qemu;
    private final ByteBuffer disk;
    private final boolean countsPages;
    private final RunControl control;
    private long freePages;

    /** Counting the free pages is slow, so a leak is seen only with {@code countsPages}. */
    public QemuSession(
            Qemu program,
            List<String> flags,
            CallAgent agent,
            Board board,
            List<Write> changes,
            boolean countsPages,
            RunControl control) {
        ByteBuffer image = ByteBuffer.wrap(agent.guest().disk().clone());
        changes.forEach(change -> image.put(
                change.sector() * Disk.SECTOR, change.bytes(), 0, change.bytes().limit()));
        this.qemu = new PlainQemu(program, agent.guest().withDisk(image.array()), board, flags);
        this.countsPages = countsPages;
        this.control = control;
        try {
            this.disk = qemu.mapDisk();
        } catch (RuntimeException e) {
            qemu.close();
            throw e;
        }
    }

    @Override
    public Reply boot() {
        Reply reply = replyOf(qemu.boot(ANSWER.asPredicate(), control.atMost(BOOT_PATIENCE)));
        if (reply instanceof Reply.Started) {
            leak();
        }
        return reply;
    }

    @Override
    public Reply call(Call call) {
        return call(call, PATIENCE);
    }

    private Reply call(Call call, Duration patience) {
        StringBuilder letters = new StringBuilder();
        for (byte each : call.encode()) {
            letters.append((char) ('a' + (each >> 4 & 0xf))).append((char) ('a' + (each & 0xf)));
        }
        for (int from = 0; ; from += LONGEST_LINE) {
            boolean isLast = from + LONGEST_LINE >= letters.length();
            String line = isLast ? letters.substring(from) + "." : letters.substring(from, from + LONGEST_LINE);
            PlainQemu.Reply reply = qemu.exchange(line, ANSWER.asPredicate(), control.atMost(patience));
            if (isLast || reply.stop() != PlainQemu.Stop.ENOUGH) {
                return replyOf(reply);
            }
        }
    }

    private Reply replyOf(PlainQemu.Reply reply) {
        Optional<String> panic = PanicLine.messageIn(reply.text());
        Matcher answer = ANSWER.matcher(reply.text());
        if (panic.isPresent()) {
            return new Reply.Panicked(panic.get(), List.of());
        } else if (!answer.find() || answer.group(1).isEmpty()) {
            control.checkTime();
            return new Reply.Hung(List.of());
        }
        List<Long> told = Stream.of(answer.group(1).split(" "))
                .map(word -> Long.parseUnsignedLong(word, 16))
                .toList();
        return told.get(0) == CallAgent.Phase.STARTED.ordinal()
                ? new Reply.Started()
                : new Reply.Returned(told.get(1), told.get(2), told.subList(3, told.size()));
    }

    @Override
    public ByteBuffer disk() {
        return disk;
    }

    @Override
    public List<Write> writes() {
        return List.of();
    }

    @Override
    public Leak leak() {
        long before = freePages;
        if (countsPages && call(Call.FREE_PAGES, BOOT_PATIENCE) instanceof Reply.Returned counted) {
            freePages = counted.result();
        }
        return new Leak(Math.max(0, before - freePages), List.of());
    }

    @Override
    public void close() {
        qemu.close();
    }
}
