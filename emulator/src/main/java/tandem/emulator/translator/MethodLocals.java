package tandem.emulator.translator;

import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Port;
import tandem.emulator.hart.PortLocals;
import tandem.emulator.isa.Instruction;

/** The locals of a region's method: the guest registers that it uses, and the parts of the port. */
final class MethodLocals {
    static final int PORT = 0;
    static final int BUDGET = 1;
    static final Type PORT_TYPE = Type.getType(Port.class);

    final PortLocals port;
    final int observer;
    final int address;
    final int value;
    final int result;

    private final GeneratorAdapter code;
    private final Map<Integer, Integer> registers = new TreeMap<>();
    private final Set<Integer> written = new TreeSet<>();

    /** Writes the method's start, which fills the locals. */
    MethodLocals(GeneratorAdapter code, RegionPlan plan) {
        this.code = code;
        this.port = new PortLocals(code);
        this.observer = port.fromPort("observer", Type.getType(Accelerator.Observer.class));
        this.address = code.newLocal(Type.LONG_TYPE);
        this.result = code.newLocal(Type.LONG_TYPE);
        this.value = code.newLocal(Type.LONG_TYPE);
        for (RegionPlan.Node node : plan.nodes()) {
            Instruction instruction = node.instruction();
            IntStream.of(instruction.rd(), instruction.rs1(), instruction.rs2())
                    .filter(number -> number != 0)
                    .forEach(number -> registers.computeIfAbsent(number, this::fromRegisters));
            written.add(instruction.rd());
        }
        written.remove(0);
    }

    private int fromRegisters(int number) {
        int local = code.newLocal(Type.LONG_TYPE);
        code.loadLocal(port.x);
        code.push(number);
        code.arrayLoad(Type.LONG_TYPE);
        code.storeLocal(local);
        return local;
    }

    /** Pushes a register plus a constant. */
    void push(int register, long offset) {
        if (register != 0) {
            code.loadLocal(Objects.requireNonNull(registers.get(register)));
        }
        if (register == 0 || offset != 0) {
            code.push(offset);
        }
        if (register != 0 && offset != 0) {
            code.math(GeneratorAdapter.ADD, Type.LONG_TYPE);
        }
    }

    void pop(int register) {
        if (register == 0) {
            code.pop2();
        } else {
            code.storeLocal(Objects.requireNonNull(registers.get(register)));
        }
    }

    /** Puts back the registers that may have changed. */
    void storeRegisters() {
        for (int number : written) {
            code.loadLocal(port.x);
            code.push(number);
            push(number, 0);
            code.arrayStore(Type.LONG_TYPE);
        }
    }
}
