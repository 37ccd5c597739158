package tandem.difftest.reference.qemu.probe;

import java.util.List;
import tandem.emulator.hart.Trait;
import tandem.emulator.machine.Board;

/** What QEMU does at reset. Most of it can be read from the addresses that it has put into the boot ROM. */
final class BootProbes {
    private static final String ROM = "li t0, 0x1000; ";

    private BootProbes() {}

    static List<Probe> all() {
        return List.of(
                Probe.of("the start of firmware", ROM + "ld a0, 24(t0)")
                        .when(Board.RAM)
                        .when(ProbeProgram.FIRMWARE, Trait.FIRMWARE_STARTS_AT_ENTRY),
                Probe.of("the place of the device tree", ROM + "ld a0, 32(t0)")
                        .when(Board.RAM + 18 * Board.MIB)
                        .when(Board.RAM + 16 * Board.MIB, Trait.DEVICE_TREE_IS_16_MIB_ALIGNED),
                Probe.of("the start of a kernel under firmware", ROM + "ld a0, 56(t0)")
                        .when(Board.RAM)
                        .when(ProbeProgram.UNUSED_ENTRY, Trait.KERNEL_STARTS_AT_ENTRY),
                Probe.ofTraps("fw_cfg", "li t0, 0x10100000; lbu t0, 0(t0)")
                        .when(0)
                        .when(1, Trait.NO_FW_CFG));
    }
}
