package tandem.emulator.api;

import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/**
 * An RV64 computer with one hart, 128 MiB of RAM at {@link #RAM}, and the serial port and disk of QEMU's {@code virt}
 * board. A run depends only on the program and on what is typed. It serves one thread at a time, and every method
 * refuses bad input with an {@link IllegalArgumentException}.
 *
 * <pre>{@code
 * Emulator emulator = Emulator.ofAssembly("li a0, 6; li a1, 7; mul a0, a0, a1; idle: wfi; jal zero, idle");
 * emulator.run(100);
 * assertEquals(42, emulator.register("a0"));
 * }</pre>
 */
public final class Emulator {
    /** The physical address of RAM, where the boot ROM enters the program. */
    public static final long RAM = Board.RAM;

    private static final long SLICE_WHILE_TYPING = 1 << 14;

    private final Machine machine;
    private final Hart hart;
    private final Deque<Byte> keys = new ArrayDeque<>();

    private Emulator(Supplier<Executable> program, byte[] disk) {
        try {
            Executable executable = program.get();
            this.machine = new Machine(Board.DEFAULT, disk);
            executable.loadInto(machine.ram());
        } catch (BadInputException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
        this.hart = machine.harts().get(0);
    }

    /** At reset, with an ELF executable in RAM and a copy of this disk. With no bytes there is no disk. */
    public static Emulator ofElf(byte[] elf, byte[] disk) {
        return new Emulator(() -> new Executable("the program", elf), disk);
    }

    /** At reset, with these instructions at {@link #RAM}. There are labels, and one pseudo-instruction, li. */
    public static Emulator ofAssembly(String source) {
        return new Emulator(() -> Executable.ofCode("the program", RAM, Assembler.assemble(RAM, source)), new byte[0]);
    }

    /** Runs for as long as that many instructions take. Time in which the hart waits for an interrupt counts too. */
    public void run(long instructions) {
        if (instructions < 0) {
            throw new IllegalArgumentException("cannot run " + instructions + " instructions");
        }
        for (long left = instructions; left > 0; ) {
            if (!keys.isEmpty() && machine.uart().canReceive()) {
                machine.uart().receive(keys.removeFirst());
            }
            long slice = keys.isEmpty() ? left : Math.min(left, SLICE_WHILE_TYPING);
            if (machine.run(slice) == Machine.Stop.ASLEEP && !machine.uart().canReceive()) {
                return;
            }
            left -= slice;
        }
    }

    /** Queues text for the serial port, which {@link #run} hands over as fast as the program reads it. */
    public void type(String text) {
        for (byte key : text.getBytes(StandardCharsets.UTF_8)) {
            keys.addLast(key);
        }
    }

    /** Gives {@code listener} each byte that the program sends to the serial port from now on. */
    public void onOutput(IntConsumer listener) {
        machine.uart().onOutput(listener);
    }

    /** How many instructions have run since reset, the boot ROM's included. */
    public long instructions() {
        return machine.clock().instructions();
    }

    public long pc() {
        return hart.pc();
    }

    /** A register by its ABI name, such as {@code a0}. */
    public long register(String name) {
        return hart.register(Register.number(name));
    }

    /** A CSR by its name, such as {@code satp}. */
    public long csr(String name) {
        return hart.csr(Csr.byName(name).orElseThrow(() -> new IllegalArgumentException("there is no CSR " + name)));
    }

    /** A copy of the RAM at a physical address. */
    public byte[] read(long address, int length) {
        if (length < 0 || !machine.ram().contains(address, length)) {
            throw new IllegalArgumentException(length + " bytes at " + Hex.of(address) + " do not lie in RAM");
        }
        return machine.ram().readBytes(address, length);
    }
}
