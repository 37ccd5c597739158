package tandem.difftest.investigate.gdb;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import tandem.difftest.guest.GdbConnection;

/** The arguments of a packet, between commas, colons, semicolons and equals signs. */
record PacketArguments(List<String> all) {
    /** A packet's arguments are missing or make no sense. */
    static final class MalformedException extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    static PacketArguments of(String arguments) {
        return new PacketArguments(List.of(arguments.split("[,:;=]", -1)));
    }

    String text(int index) {
        if (index >= all.size()) {
            throw new MalformedException();
        }
        return all.get(index);
    }

    long number(int index) {
        if (!text(index).matches("\\p{XDigit}{1,16}")) {
            throw new MalformedException();
        }
        return Long.parseUnsignedLong(text(index), 16);
    }

    /** The number, or {@code limit} if that is less. */
    int atMost(int index, int limit) {
        return Long.compareUnsigned(number(index), limit) < 0 ? (int) number(index) : limit;
    }

    /** Bytes that were sent as two digits each. */
    byte[] bytes(int index) {
        try {
            return HexFormat.of().parseHex(text(index));
        } catch (IllegalArgumentException e) {
            throw new MalformedException();
        }
    }

    String decoded(int index) {
        return new String(bytes(index), StandardCharsets.UTF_8);
    }

    /** The part of {@code whole} that an offset and a length select, as far as it fits into a reply. */
    String slice(byte[] whole, int offsetIndex, int lengthIndex) {
        int offset = atMost(offsetIndex, whole.length);
        int length = atMost(lengthIndex, Math.min(whole.length - offset, GdbConnection.LARGEST_PACKET / 2 - 16));
        return new String(whole, offset, length, StandardCharsets.ISO_8859_1);
    }
}
