package tandem.difftest.reference.qemu.probe;

import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.guest.Boot;
import tandem.difftest.guest.Guest;
import tandem.emulator.device.Disk;
import tandem.emulator.elf.Executable;
import tandem.emulator.isa.Assembler;
import tandem.emulator.machine.Board;

/**
 * Runs probes one after another, and prints each one's answer as a line.
 *
 * <p>A probe starts in machine mode, with floating point on, no interrupt enabled or delegated, paging off, and only
 * the last PMP rule on, which allows everything. After a trap it goes on in machine mode, four bytes after the epc. It
 * finds in a1 and a2 the cause and tval of its first trap, in a3 the number of its traps, in s2 and s3 what mstatus and
 * menvcfg held at reset, and in s4 and s5 the addresses of a page table and of a few pages for data. Its labels end in
 * {@code @}.
 */
public final class ProbeProgram {
    /** Goes on in supervisor mode. */
    static final String AS_SUPERVISOR = "li t0, 0x800; jal ra, enter; ";

    static final String AS_USER = "li t0, 0; jal ra, enter; ";

    /** Gives loads and stores the supervisor's rights, up to the next trap. */
    static final String BORROWING = "sfence.vma zero, zero; li t1, 0x1800; csrrc zero, mstatus, t1;"
            + " li t1, 0x20800; csrrs zero, mstatus, t1; ";

    /** The same with paging on, and with t0 as the root table's first entry. */
    static final String PAGING =
            "sd t0, 0(s4); srli t0, s4, 12; li t1, 1; slli t1, t1, 63; or t0, t0, t1; csrrw zero, satp, t0; "
                    + BORROWING;

    /** Firmware that only jumps to the probes, so that they run wherever QEMU starts. */
    static final long FIRMWARE = 0x8020_0000L;

    /** The entry point in the probes' ELF file, which nothing jumps to. */
    static final long UNUSED_ENTRY = Board.RAM + 4;

    /** More than 16 MiB, so that the device tree clears the probes and shows how it is aligned. */
    private static final int RAM_BYTES = 20 * Board.MIB;

    private static final String STARTED = "probes\n";
    private static final Pattern ANSWER = Pattern.compile("([0-9a-f]{16})\n");

    /** A hart that lacks a CSR traps on it here, and goes on. */
    private static final String RUNTIME = """
                    csrrs s2, mstatus, zero; li t0, handler; csrrw zero, mtvec, t0
                    li s3, 0; csrrs s3, menvcfg, zero
                    li s4, 0x80100000; li s5, 0x80110000; li s6, 0x10000000
                    li t0, 0x0a7365626f7270
            greet:  sb t0, 0(s6); srli t0, t0, 8; bne t0, zero, greet
                    jal ra, reset; jal zero, probes

            handler:
                    bne a3, zero, again
                    csrrs a1, mcause, zero; csrrs a2, mtval, zero
            again:  addi a3, a3, 1; csrrs t6, mepc, zero; jalr zero, 4(t6)

            enter:  li t1, 0x1800; csrrc zero, mstatus, t1; csrrs zero, mstatus, t0; csrrw zero, mepc, ra; mret

            answer: csrrw zero, mstatus, s2; li t1, 60
            digit:  srl t0, a0, t1; andi t0, t0, 15; slti t2, t0, 10; bne t2, zero, decimal; addi t0, t0, 39
            decimal:
                    addi t0, t0, 48; sb t0, 0(s6); addi t1, t1, -4; bge t1, zero, digit
                    li t0, 10; sb t0, 0(s6)
            reset:  csrrw zero, menvcfg, s3
                    csrrw zero, mie, zero; csrrw zero, mip, zero; csrrw zero, medeleg, zero; csrrw zero, mideleg, zero
                    csrrw zero, mcounteren, zero; csrrw zero, scounteren, zero; csrrw zero, satp, zero
                    li t0, -1; csrrw zero, pmpaddr15, t0; li t0, 0x1f00000000000000; csrrw zero, pmpcfg2, t0
                    csrrw zero, pmpcfg0, zero; sfence.vma zero, zero
                    li t0, 0x2000; or t0, t0, s2; csrrw zero, mstatus, t0
                    li a0, 0; li a1, -1; li a2, 0; li a3, 0; jalr zero, 0(ra)
            probes:
            """;

    private ProbeProgram() {}

    /** Every probe. */
    public static List<Probe> all() {
        return Stream.of(
                        DeviceProbes.all(),
                        BootProbes.all(),
                        CsrProbes.all(),
                        InstructionProbes.all(),
                        MemoryProbes.all())
                .flatMap(List::stream)
                .toList();
    }

    public static String source(List<Probe> probes) {
        StringBuilder source = new StringBuilder(RUNTIME);
        for (int i = 0; i < probes.size(); i++) {
            source.append(probes.get(i).code().replace("@", Integer.toString(i)))
                    .append("\njal ra, answer\n");
        }
        return source.append("done: wfi; jal zero, done\n").toString();
    }

    public static Guest guest(List<Probe> probes) {
        byte[] code = Assembler.assemble(Board.RAM, source(probes));
        byte[] jump = Assembler.assemble(FIRMWARE, "li t0, " + Board.RAM + "; jalr zero, 0(t0)");
        return new Guest(Executable.ofCode("probes", Board.RAM, UNUSED_ENTRY, code), new byte[Disk.SECTOR])
                .withBoot(new Boot(Optional.of(Executable.ofCode("firmware", FIRMWARE, jump)), new byte[0], ""));
    }

    public static Board board(boolean hasPmp) {
        return Board.DEFAULT.withRam(RAM_BYTES).withPmp(hasPmp);
    }

    public static boolean hasStarted(String console) {
        return console.contains(STARTED);
    }

    /** Those that the console has shown so far. */
    public static List<Long> answers(String console) {
        return ANSWER.matcher(hasStarted(console) ? console.substring(console.indexOf(STARTED)) : "")
                .results()
                .map(line -> HexFormat.fromHexDigitsToLong(line.group(1)))
                .toList();
    }
}
