package tandem.emulator.translator;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Register;

/**
 * Sorts the accesses of a block into windows: those whose addresses differ by small constants, like the slots of a
 * stack frame. A window is looked up in the TLB once, by its first access.
 */
final class SharedLookups {
    private static final int WIDEST = 512;

    private final Map<Integer, Place> places = new HashMap<>();

    /** The bytes from {@code low} up to {@code high}, counted from some value that a register had. */
    static final class Window {
        long low = Long.MAX_VALUE;
        long high = Long.MIN_VALUE;
        boolean isWritten;

        /** The local that holds where it lies in RAM, once its first access has been emitted. */
        int local = -1;
    }

    /** One access: its window, and its distance from the same value. */
    record Place(Window window, long offset) {}

    /** A register's value, as an unknown plus a constant. */
    private record Sum(int unknown, long offset) {}

    SharedLookups(RegionPlan plan, List<Integer> block) {
        Sum[] values = new Sum[Register.COUNT];
        Arrays.setAll(values, register -> new Sum(register, 0));
        Map<Integer, Window> open = new HashMap<>();
        for (int index : block) {
            Instruction i = plan.nodes().get(index).instruction();
            Sum base = values[i.rs1()];
            if (i.size() > 0) {
                long offset = base.offset + i.immediate();
                Window window = open.compute(
                        base.unknown,
                        (unused, last) -> last == null
                                        || Math.max(last.high, offset + i.size()) - Math.min(last.low, offset) > WIDEST
                                ? new Window()
                                : last);
                window.low = Math.min(window.low, offset);
                window.high = Math.max(window.high, offset + i.size());
                window.isWritten |= i.kind() == Kind.STORE || i.kind() == Kind.ATOMIC;
                places.put(index, new Place(window, offset));
            }
            if (i.rd() != 0) {
                values[i.rd()] = i.op().means(Op.ADDI)
                        ? new Sum(base.unknown, base.offset + i.immediate())
                        : i.op().means(Op.ADD) && i.rs1() == 0 ? values[i.rs2()] : new Sum(Register.COUNT + index, 0);
            }
        }
    }

    Place of(int index) {
        return Objects.requireNonNull(places.get(index));
    }
}
