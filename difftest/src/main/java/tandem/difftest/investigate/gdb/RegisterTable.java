package tandem.difftest.investigate.gdb;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.function.ObjLongConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.State;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Register;

/** The registers as GDB knows them: one table gives the target description, their numbers and their values. */
final class RegisterTable {
    private static final String CPU = "org.gnu.gdb.riscv.cpu";
    private static final String FPU = "org.gnu.gdb.riscv.fpu";
    private static final String CSR = "org.gnu.gdb.riscv.csr";
    private static final String VIRTUAL = "org.gnu.gdb.riscv.virtual";
    private static final String REPLAY = "tandem.replay";

    private final Target target;
    private final List<Row> rows = new ArrayList<>();

    /** One with no reader is unavailable, and one with no writer is read-only. */
    private record Row(
            String feature,
            String name,
            String type,
            @Nullable Function<Hart, Long> reader,
            @Nullable ObjLongConsumer<Hart> writer) {
        /** After a call of a function, GDB puts back all that it is not told to leave alone. */
        String description() {
            boolean isRestored = feature.equals(CPU) || feature.equals(FPU);
            return "<reg name=\"%s\" bitsize=\"64\" type=\"%s\"%s/>"
                    .formatted(name, type, isRestored ? "" : " save-restore=\"no\"");
        }
    }

    RegisterTable(Target target) {
        this.target = target;
        for (int number = 0; number < Register.COUNT; number++) {
            String type = number == Register.RA
                    ? "code_ptr"
                    : number == Register.SP || number == Register.FP ? "data_ptr" : "int";
            addRegister(CPU, "x" + number, type, number);
        }
        rows.add(new Row(CPU, "pc", "code_ptr", Hart::pc, (hart, value) -> hart.setPc(value & ~1L)));
        for (int number = 0; number < Register.COUNT; number++) {
            addRegister(FPU, "f" + number, "ieee_double", Register.FIRST_FLOAT + number);
        }
        for (Csr csr : Csr.ALL) {
            // A recording has a counter's value only where an instruction read it.
            rows.add(new Row(
                    csr.isFloat() ? FPU : CSR,
                    Csr.describe(csr.number()),
                    "int",
                    State.isComparable(csr) || target.isLive() ? hart -> hart.csr(csr) : null,
                    csr.isReadOnly() ? null : (hart, value) -> hart.setCsr(csr, value)));
        }
        rows.add(new Row(VIRTUAL, "priv", "int", hart -> (long) hart.privilege().code(), null));
        rows.add(new Row(REPLAY, "index", "int", hart -> target.index(), null));
    }

    private void addRegister(String feature, String name, String type, int number) {
        rows.add(new Row(
                feature, name, type, hart -> hart.register(number), (hart, value) -> hart.setRegister(number, value)));
    }

    /** With no OS ABI, GDB lets the target step, and so follows a trap or an xRET instead of guessing the next pc. */
    String description() {
        StringBuilder xml = new StringBuilder("<?xml version=\"1.0\"?><target version=\"1.0\">")
                .append("<architecture>riscv:rv64</architecture><osabi>none</osabi>");
        for (String feature : rows.stream().map(Row::feature).distinct().toList()) {
            xml.append("<feature name=\"%s\">".formatted(feature));
            rows.stream().filter(row -> row.feature.equals(feature)).forEach(row -> xml.append(row.description()));
            xml.append("</feature>");
        }
        return xml.append("</target>").toString();
    }

    String all(Hart hart) {
        return IntStream.range(0, rows.size())
                .mapToObj(number -> one(hart, number))
                .collect(Collectors.joining());
    }

    String one(Hart hart, long number) {
        Function<Hart, Long> reader = row(number).reader;
        return reader == null
                ? "xx".repeat(Long.BYTES)
                : HexFormat.of().toHexDigits(Long.reverseBytes(reader.apply(hart)));
    }

    /** False if the register is read-only. Writing the value that it has is no write, and leaves history alone. */
    boolean write(Hart hart, long number, byte[] bytes) {
        if (bytes.length != Long.BYTES) {
            throw new PacketArguments.MalformedException();
        } else if (one(hart, number).equals(HexFormat.of().formatHex(bytes))) {
            return true;
        }
        ObjLongConsumer<Hart> writer = row(number).writer;
        long value = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong();
        if (writer != null) {
            target.edit(() -> writer.accept(hart, value));
        }
        return writer != null;
    }

    /** Writes the registers from the first on, as many as there are bytes for. */
    boolean writeAll(Hart hart, byte[] bytes) {
        boolean isDone = true;
        for (int from = 0; from + Long.BYTES <= bytes.length; from += Long.BYTES) {
            isDone &= write(hart, from / Long.BYTES, Arrays.copyOfRange(bytes, from, from + Long.BYTES));
        }
        return isDone;
    }

    private Row row(long number) {
        if (number < 0 || number >= rows.size()) {
            throw new PacketArguments.MalformedException();
        }
        return rows.get((int) number);
    }
}
