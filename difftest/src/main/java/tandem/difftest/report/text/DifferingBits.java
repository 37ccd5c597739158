package tandem.difftest.report.text;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Status;

/** Names the bits in which two values differ, in the terms of the field that they belong to. */
public final class DifferingBits {
    private static final int MOST_LISTED = 8;
    private static final int SATP_ASID = 44;
    private static final int SATP_MODE = 60;

    private DifferingBits() {}

    /** Such as "bit 7 (D)" or "bits 1 (SIE), 5 (SPIE)". */
    public static String differing(Difference difference) {
        long mask = difference.reference() ^ difference.actual();
        List<String> bits = IntStream.range(0, Long.SIZE)
                .filter(bit -> ((mask >>> bit) & 1) != 0)
                .mapToObj(bit -> bit + name(difference, bit))
                .toList();
        if (bits.size() > MOST_LISTED) {
            return bits.size() + " bits, from " + bits.get(0) + " to " + bits.get(bits.size() - 1);
        }
        return (bits.size() == 1 ? "bit " : "bits ") + String.join(", ", bits);
    }

    private static String name(Difference difference, int bit) {
        String name = difference.kind() == Kind.PTE ? pteBit(bit) : csrBit(difference.field(), bit);
        return name.isEmpty() ? "" : " (" + name + ")";
    }

    private static String pteBit(int bit) {
        if (bit < Pte.FLAG_LETTERS.length()) {
            return Pte.FLAG_LETTERS.substring(bit, bit + 1);
        }
        return Pte.address(1L << bit) != 0 ? "PPN" : "reserved";
    }

    private static String csrBit(String field, int bit) {
        return switch (field) {
            case "mstatus", "sstatus" ->
                Arrays.stream(Status.values())
                        .filter(part -> part.isSet(1L << bit))
                        .map(Status::name)
                        .findFirst()
                        .orElse("");
            case "mie", "sie", "mip", "sip", "mideleg" -> cause(Long.MIN_VALUE | bit);
            case "medeleg" -> cause(bit);
            case "satp" -> bit >= SATP_MODE ? "MODE" : bit >= SATP_ASID ? "ASID" : "PPN";
            default -> "";
        };
    }

    private static String cause(long value) {
        return Cause.of(value).map(Cause::toString).orElse("");
    }
}
