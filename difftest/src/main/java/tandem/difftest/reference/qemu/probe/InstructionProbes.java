package tandem.difftest.reference.qemu.probe;

import static tandem.difftest.reference.qemu.probe.ProbeProgram.AS_SUPERVISOR;
import static tandem.difftest.reference.qemu.probe.ProbeProgram.AS_USER;

import java.util.List;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Op;

/** Which instructions a hart has, what a few of them compute, and what their traps report. */
final class InstructionProbes {
    private static final String SIGNALING_NAN = "li t0, 0x7ff0000000000001; fmv.d.x ft0, t0; ";

    private InstructionProbes() {}

    static List<Probe> all() {
        return List.of(
                extension("sh1add t0, t0, t0", Trait.NO_ZBA),
                extension("andn t0, t0, t0", Trait.NO_ZBB),
                extension("clmul t0, t0, t0", Trait.NO_ZBC),
                extension("bset t0, t0, t0", Trait.NO_ZBS),
                addition("cbo.clean (s5)", Trait.ZICBOM),
                addition("cbo.zero (s5)", Trait.ZICBOZ),
                addition("wrs.sto", Trait.ZAWRS),
                addition("fli.d ft0, 16", Trait.ZFA),
                Probe.of("ctzw", "li a0, 32; li t0, 0x400000000; ctzw a0, t0")
                        .when(32)
                        .when(34, Trait.CTZW_SEES_ALL_BITS),
                Probe.of("mstatus.FS after a comparison that raises a flag", SIGNALING_NAN + """
                                li t0, 0x2000; csrrc zero, mstatus, t0; feq.d t0, ft0, ft0
                                csrrs a0, mstatus, zero; srli a0, a0, 13; andi a0, a0, 3""")
                        .when(3)
                        .when(2, Trait.FLAGS_LEAVE_FS_CLEAN),
                Probe.of(
                                "fmin of a signaling NaN",
                                SIGNALING_NAN + "fmv.d.x ft1, zero; fmin.d ft0, ft0, ft1; fmv.x.d a0, ft0")
                        .when(0)
                        .when(0x7ff8L << 48, Trait.MIN_MAX_KEEP_SIGNALING_NAN),
                Probe.of("tval of ebreak", "ebreak; sltu a0, zero, a2").when(0).when(1, Trait.BREAKPOINT_HAS_TVAL),
                Probe.of("tval of an illegal instruction", ".word 0xffffffff; addi a0, a2, 0")
                        .when(0xffff_ffffL)
                        .when(0, Trait.ILLEGAL_LACKS_TVAL),
                // A hart that lacks the instruction traps in machine mode too.
                Probe.of(
                                "tval of a forbidden cbo.zero",
                                "cbo.zero (s5); addi t2, a3, 0; " + AS_SUPERVISOR
                                        + "cbo.zero (s5); or a0, a2, t2; sltu a0, zero, a0")
                        .when(1)
                        .when(0, Trait.CACHE_BLOCK_LACKS_TVAL),
                // Zero is the answer of a hart that has no tval for any illegal instruction.
                Probe.of(
                                "tval of an illegal mret",
                                ".word 0xffffffff; li a3, 0; " + AS_SUPERVISOR + "mret; addi a0, a2, 0")
                        .when(Op.MRET.match())
                        .when(0)
                        .when(0xffff_ffffL, Trait.MRET_LEAVES_STALE_TVAL),
                Probe.of(
                                "mstatus.MPRV after mret",
                                "li t2, 0x20000; csrrs zero, mstatus, t2; " + AS_SUPERVISOR
                                        + "ecall; csrrs a0, mstatus, zero; and a0, a0, t2")
                        .when(0)
                        .when(0x2_0000, Trait.MPRV_SURVIVES_RETURN),
                Probe.ofCause("wfi in user mode", """
                                li t0, 0x200bff8; ld t0, 0(t0); addi t0, t0, 1000; li t1, 0x2004000; sd t0, 0(t1)
                                li t0, 0x80; csrrw zero, mie, t0;""" + AS_USER + "wfi; ecall")
                        .when(Cause.ILLEGAL_INSTRUCTION)
                        .when(Cause.MACHINE_TIMER_INTERRUPT, Trait.USER_MAY_WAIT));
    }

    private static Probe extension(String instruction, Trait lack) {
        return Probe.ofTraps(instruction, instruction).when(0).when(1, lack);
    }

    private static Probe addition(String instruction, Trait extension) {
        return Probe.ofTraps(instruction, instruction).when(1).when(0, extension);
    }
}
