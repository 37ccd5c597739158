package tandem.difftest.reference.textlog;

import tandem.emulator.machine.Board;

/** The command line that makes a log which Tandem can follow. */
final class LogCommandLine {
    private LogCommandLine() {}

    static String of(Board board) {
        return """
                Make the log with:
                  qemu-system-riscv64 -machine virt%s -bios none -nographic -m %dM -smp %d -kernel kernel/kernel \\
                    -global virtio-mmio.force-legacy=%b -drive file=fs.img,if=none,format=raw,id=disk,snapshot=on \\
                    -device virtio-blk-device,drive=disk,bus=virtio-mmio-bus.0 \\
                    -accel tcg,thread=single,one-insn-per-tb=on -d cpu,exec,int,nochain -D qemu.log
                Before QEMU 8.1, write '-accel tcg,thread=single -singlestep' in place of that -accel.""".formatted(
                        board.hasPmp() ? "" : " -cpu rv64,pmp=false",
                        board.ramBytes() / Board.MIB,
                        board.harts(),
                        board.legacyVirtio());
    }
}
