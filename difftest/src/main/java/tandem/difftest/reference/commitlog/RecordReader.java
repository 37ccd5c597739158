package tandem.difftest.reference.commitlog;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import tandem.difftest.io.Text;
import tandem.difftest.reference.log.LogFormat;
import tandem.difftest.reference.log.RecordChannel;
import tandem.emulator.BadInputException;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;

/** Reads the records of {@link RecordFormat} from a channel, and refuses any that are not well formed. */
class RecordReader {
    private static final int WORDS = 1 << 15;
    private static final List<String> ARGUMENTS = List.of(
            "a hart is numbered from 0 to 7",
            "the privilege is 0, 1 or 3",
            "a register is numbered from 0 to 63",
            "a store has 1, 2, 4 or 8 bytes",
            "a CSR is numbered from 0 to 4095");

    private final String name;
    private final RecordChannel channel;
    private final ByteBuffer bytes =
            ByteBuffer.allocateDirect(WORDS * Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    /** The buffer before this one. It is kept whole for a while, so that a report can show its instructions. */
    private long[] spare = new long[WORDS];

    private boolean waits;
    private boolean isClosed;

    long[] words = new long[WORDS];
    int at;
    int limit;
    int hart = -1;
    long page;
    /** Of instructions and traps. */
    long count;

    RecordReader(String name, RecordChannel channel) {
        this.name = name;
        this.channel = channel;
    }

    /** Reads the two words before the first record. */
    void open() {
        if (!has(2) || words[0] != LogFormat.RECORDS_MAGIC) {
            throw new BadInputException(name + ": the records do not start as those of tandem.h do");
        }
        int version = (int) words[1];
        if (version != RecordFormat.VERSION || (words[1] & ~RecordFormat.WAITS) != version) {
            throw new BadInputException(
                    ("%s: the records have version %s, and this Tandem reads version %d; use the tandem.h"
                                    + " that came with it")
                            .formatted(
                                    name, Long.toUnsignedString(words[1] & ~RecordFormat.WAITS), RecordFormat.VERSION));
        }
        waits = (words[1] & RecordFormat.WAITS) != 0;
        at = 2;
    }

    /** Fills {@code into} from the next instruction or trap. False if there is none. */
    boolean next(CommitLine into) {
        into.clearEffects();
        while (!isClosed && has(1) && has(RecordFormat.length(words[at]))) {
            long head = words[at];
            int start = at;
            at += RecordFormat.length(head);
            if (take(head, start, into)) {
                into.line = ++count;
                return true;
            }
        }
        return false;
    }

    /** True if the record completes a line. */
    private boolean take(long head, int start, CommitLine into) {
        int number = (int) head;
        switch (RecordFormat.hasSpareBits(head) ? 0 : RecordFormat.type(head)) {
            case RecordFormat.RETIRE -> {
                RecordFormat.readRetire(words, start, page, into);
                into.hart = hart;
                if (hart < 0 || Paging.pageOf(page) != page) {
                    throw problem("no record before it gives its hart and page");
                }
                into.flaw().ifPresent(flaw -> {
                    throw problem(flaw);
                });
                return true;
            }
            case RecordFormat.TRAP -> {
                into.clearEffects();
                into.setTrap(number, words[start + 1], words[start + 2], words[start + 3]);
                return true;
            }
            case RecordFormat.PLACE -> {
                hart = number;
                page = words[start + 1];
            }
            case RecordFormat.CSR -> {
                if (into.csrCount == CommitLine.MOST_CSRS) {
                    throw problem("it has more than " + CommitLine.MOST_CSRS + " CSRs");
                }
                into.addCsr(number, words[start + 1]);
            }
            case RecordFormat.END -> {
                isClosed = true;
                if (has(1)) {
                    throw problem("it comes after the one that tandem_close sends");
                }
            }
            case RecordFormat.REFUSED ->
                throw problem(ARGUMENTS.get(Math.min(number, ARGUMENTS.size() - 1)) + ", and the call gave "
                        + words[start + 1]);
            default -> throw problem("it starts with " + Hex.padded(head) + ", which is no kind of record");
        }
        return false;
    }

    private BadInputException problem(String what) {
        return new BadInputException(name + ", record " + Text.count(count + 1) + ": " + what);
    }

    /** Whether the records stopped without the one that {@code tandem_close} sends. */
    boolean isCutShort() {
        return !isClosed;
    }

    /** Whether the sender holds no record back. */
    boolean waits() {
        return waits;
    }

    /** Waits until so many words are there. False if the channel ends first. */
    private boolean has(int wanted) {
        while (limit - at < wanted) {
            if (WORDS - limit < WORDS / 4) {
                switchBuffers();
            }
            if (waits && at == limit && bytes.position() == 0) {
                channel.acknowledge();
            }
            bytes.limit((WORDS - limit) * Long.BYTES);
            if (!channel.read(bytes)) {
                return false;
            }
            int whole = bytes.flip().remaining() / Long.BYTES;
            bytes.asLongBuffer().get(words, limit, whole);
            limit += whole;
            bytes.position(whole * Long.BYTES).compact();
        }
        return true;
    }

    private void switchBuffers() {
        long[] old = words;
        words = spare;
        spare = old;
        reusing(words);
        System.arraycopy(old, at, words, 0, limit - at);
        limit -= at;
        at = 0;
    }

    /** Told before a buffer is filled again. */
    void reusing(long[] buffer) {}
}
