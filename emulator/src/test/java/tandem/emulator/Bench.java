package tandem.emulator;

import static org.assertj.core.api.Assertions.assertThat;

import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Status;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Memory;

/** A small machine with a program in it, for tests. The program ends at its first wfi. */
public final class Bench {
    /** Opens all memory to every mode, and sends machine-mode traps to a handler that stops. */
    private static final String PROLOGUE = """
            li t0, -1; csrrw zero, pmpaddr0, t0; li t0, 0x1f; csrrw zero, pmpcfg0, t0
            li t0, stop; csrrw zero, mtvec, t0; jal zero, begin
            stop: wfi; jal zero, stop
            begin:
            """;

    public static final long DATA = Board.RAM + 0x10_0000;

    public final Machine machine;
    public final Hart hart;
    public final Memory ram;

    public Bench(Board board, byte[] disk, String program) {
        machine = new Machine(board.withRam(Board.MIN_RAM), disk);
        hart = machine.harts().get(0);
        ram = machine.ram();
        ram.writeBytes(Board.RAM, Assembler.assemble(Board.RAM, PROLOGUE + program + "\nwfi"));
    }

    public static Bench of(String program) {
        return new Bench(Board.DEFAULT, new byte[0], program);
    }

    public static Bench run(String program) {
        return of(program).run();
    }

    public Bench run() {
        assertThat(machine.run(10_000_000)).as("the program reaches a wfi").isEqualTo(Machine.Stop.ASLEEP);
        return this;
    }

    /** Statements that go on in a lower mode. */
    public static String enter(Privilege mode) {
        return "li t0, %d; csrrw zero, mstatus, t0; li t0, lower; csrrw zero, mepc, t0; mret; lower:\n"
                .formatted(Status.MPP.with(0, mode.code()));
    }

    public long get(String register) {
        return hart.register(Register.number(register));
    }

    public void expectTrap(Cause cause, long tval) {
        assertThat(Cause.describe(hart.csr(Csr.MCAUSE))).isEqualTo(cause.toString());
        assertThat(hart.csr(Csr.MTVAL)).isEqualTo(tval);
    }
}
