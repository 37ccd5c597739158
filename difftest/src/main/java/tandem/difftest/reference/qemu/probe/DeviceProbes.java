package tandem.difftest.reference.qemu.probe;

import java.util.List;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Cause;

/** How interrupts, timers and devices behave. These come first, because one looks at the timer's state at reset. */
final class DeviceProbes {
    private static final String DISK = "li t0, 0x10001000; ";

    private DeviceProbes() {}

    static List<Probe> all() {
        return List.of(
                Probe.of("the timer interrupt at reset", "csrrs a0, mip, zero; andi a0, a0, 0x80")
                        .when(0x80)
                        .when(0, Trait.TIMER_STARTS_UNSET),
                Probe.of("writing mtime", "li t0, 0x200bff8; li t1, 1; sw t1, 4(t0); lw a0, 4(t0); sw zero, 4(t0)")
                        .when(1)
                        .when(0, Trait.MTIME_IS_READ_ONLY),
                // The handler skips one instruction.
                Probe.ofCause("the first of two interrupts", """
                                li t0, 0x2000000; li t1, 1; sw t1, 0(t0); li t1, 0xa; csrrw zero, mie, t1
                                csrrsi zero, mip, 2; csrrsi zero, mstatus, 8; addi zero, zero, 0; sw zero, 0(t0)""")
                        .when(Cause.MACHINE_SOFTWARE_INTERRUPT)
                        .when(Cause.SUPERVISOR_SOFTWARE_INTERRUPT, Trait.LOWEST_INTERRUPT_FIRST),
                Probe.of(
                                "a guest's bits of mip",
                                "li t0, 0x444; csrrs zero, mip, t0; csrrs a0, mip, zero; and a0, a0, t0")
                        .when(0)
                        .when(0x444, Trait.MIP_KEEPS_GUEST_BITS),
                Probe.of(
                                "stimecmp while menvcfg.STCE is clear",
                                "csrrw zero, menvcfg, zero; csrrw zero, stimecmp, zero;"
                                        + "csrrs a0, mip, zero; andi a0, a0, 0x20; li t0, -1; csrrw zero, stimecmp, t0")
                        .when(0)
                        .when(0x20, Trait.STIMECMP_IGNORES_STCE),
                Probe.of("a request that the UART takes back", """
                                li t0, 2; sb t0, 1(s6); sb zero, 1(s6)
                                li t0, 0xc001000; lw a0, 0(t0); andi a0, a0, 0x400""")
                        .when(0x400)
                        .when(0, Trait.PLIC_DROPS_LOWERED_REQUESTS),
                Probe.of("the disk's longest queue", DISK + "lw a0, 0x34(t0)")
                        .when(1024)
                        .when(256, Trait.DISK_OFFERS_SHORT_QUEUE),
                Probe.of("the disk's first 32 features", DISK + "sw zero, 0x14(t0); lw a0, 0x10(t0)")
                        .when(0x3000_6e54),
                Probe.of("the disk's other features", DISK + "li t1, 1; sw t1, 0x14(t0); lw a0, 0x10(t0)")
                        .when(0x101)
                        .when(1, Trait.NO_RING_RESET));
    }
}
