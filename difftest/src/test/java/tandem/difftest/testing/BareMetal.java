package tandem.difftest.testing;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.Diff;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.elf.Executable;
import tandem.emulator.isa.Assembler;
import tandem.emulator.machine.Board;

/** Small assembled programs as guests, which end as a shell does: with a prompt and a read. */
public final class BareMetal {
    /** Opens PMP. A trap is skipped; after a fetch fault the handler goes on at s10. */
    private static final String PROLOGUE = """
            li t0, -1; csrrw zero, pmpaddr15, t0; li t0, 0x1f; slli t0, t0, 56; csrrw zero, pmpcfg2, t0
            li t0, skip; csrrw zero, mtvec, t0; li s0, 0x80100000; jal zero, begin
            skip:  csrrs t6, mcause, zero; csrrs t5, mepc, zero; addi t5, t5, 4
                   blt t6, zero, quiet; addi t6, t6, -1; beq t6, zero, lost; addi t6, t6, -11; bne t6, zero, back
            lost:  addi t5, s10, 0
            back:  csrrw zero, mepc, t5; mret
            quiet: csrrw zero, mie, zero; mret
            begin:
            """;

    /** An ecall with s11 set brings any mode to the epilogue. */
    private static final String EPILOGUE = """
            li s11, 1; ecall
            .balign 4
            end:  csrrw zero, satp, zero; csrrw zero, medeleg, zero; csrrw zero, mie, zero; li s11, 0
                  li t0, 0x10000000; li t1, 36; sb t1, 0(t0); li t1, 32; sb t1, 0(t0)
                  li t0, idle; csrrw zero, mtvec, t0
                  csrrw zero, mstatus, zero; li t0, read; csrrw zero, mepc, t0; mret
            read: li a7, 5; li a0, 0; ecall
            idle: wfi; jal zero, idle
            """;

    private BareMetal() {}

    public static Guest guest(String body) {
        String source = PROLOGUE.replace("skip:  ", "skip: beq s11, zero, stay; jal zero, end; stay: ") + body + "\n"
                + EPILOGUE;
        return raw(source);
    }

    /** Exactly this program, with no prologue or epilogue. */
    public static Guest raw(String source) {
        return new Guest(
                Executable.ofCode("test program", Board.RAM, Assembler.assemble(Board.RAM, source)), new byte[0]);
    }

    public static Outcome diff(String qemu, String body) {
        return diff(qemu, 1, body);
    }

    public static Outcome diff(String qemu, int harts, String body) {
        RunControl control = new RunControl(Optional.of(Duration.ofMinutes(1)), (count, line) -> {});
        return Diff.prepare(() -> Qemus.find(qemu), guest(body), Qemus.SMALL_BOARD.withHarts(harts), control)
                .run(List.of(), Optional.empty(), control);
    }
}
