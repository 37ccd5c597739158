package tandem.difftest.investigate.gdb;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.investigate.inspect.ReplayCursor;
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

    private final List<Row> rows = new ArrayList<>();

    /** One with no reader is unavailable. */
    private record Row(
            String feature,
            String name,
            String type,
            @Nullable Function<Hart, Long> reader) {}

    RegisterTable(ReplayCursor cursor) {
        IntStream.range(0, Register.COUNT).forEach(number -> {
            String type = number == Register.RA
                    ? "code_ptr"
                    : number == Register.SP || number == Register.FP ? "data_ptr" : "int";
            rows.add(new Row(CPU, "x" + number, type, hart -> hart.register(number)));
        });
        rows.add(new Row(CPU, "pc", "code_ptr", Hart::pc));
        IntStream.range(0, Register.COUNT)
                .forEach(number -> rows.add(new Row(
                        FPU, "f" + number, "ieee_double", hart -> hart.register(Register.FIRST_FLOAT + number))));
        for (Csr csr : Csr.ALL) {
            // A recording has a counter's value only where an instruction read it.
            rows.add(new Row(
                    csr.isFloat() ? FPU : CSR,
                    Csr.describe(csr.number()),
                    "int",
                    State.isComparable(csr) ? hart -> hart.csr(csr) : null));
        }
        rows.add(new Row(VIRTUAL, "priv", "int", hart -> (long) hart.privilege().code()));
        rows.add(new Row(REPLAY, "index", "int", hart -> cursor.position()));
    }

    /** With no OS ABI, GDB lets the target step, and so follows a trap or an xRET instead of guessing the next pc. */
    String description() {
        StringBuilder xml = new StringBuilder("<?xml version=\"1.0\"?><target version=\"1.0\">")
                .append("<architecture>riscv:rv64</architecture><osabi>none</osabi>");
        for (String feature : rows.stream().map(Row::feature).distinct().toList()) {
            xml.append("<feature name=\"%s\">".formatted(feature));
            rows.stream()
                    .filter(row -> row.feature.equals(feature))
                    .forEach(row ->
                            xml.append("<reg name=\"%s\" bitsize=\"64\" type=\"%s\"/>".formatted(row.name, row.type)));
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
        if (number < 0 || number >= rows.size()) {
            throw new PacketArguments.MalformedException();
        }
        Function<Hart, Long> reader = rows.get((int) number).reader;
        return reader == null
                ? "xx".repeat(Long.BYTES)
                : HexFormat.of().toHexDigits(Long.reverseBytes(reader.apply(hart)));
    }
}
