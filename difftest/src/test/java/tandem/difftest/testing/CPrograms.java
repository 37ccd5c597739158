package tandem.difftest.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.PromptPattern;
import tandem.difftest.reference.qemu.PlainQemu;
import tandem.difftest.reference.qemu.Qemu;
import tandem.emulator.machine.Board;

/** Builds a finding's C file, and runs it on a real QEMU as its user would. */
public final class CPrograms {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private CPrograms() {}

    /** As the older xv6 trees build a program: one segment, entered at main. The newer ones protect the text. */
    public static byte[] compile(Path source, boolean protectsText) throws IOException {
        Path program = source.resolveSibling("program");
        String flags = " -Wall -Wextra -Werror -O -ffreestanding -nostdlib -static -fno-pie -no-pie -mno-relax"
                + " -fno-stack-protector -s -Wl,-e,main,--build-id=none -o \"$1\" \"$2\" -Wl,"
                + (protectsText ? "--nmagic,-T,src/main/agent/program.ld" : "-N,-Ttext=0");
        Shell.run(Toolchain.GCC + flags, program, source).expectExit(0);
        return Files.readAllBytes(program);
    }

    /** The bundled xv6, with the program on its disk as "bug". */
    public static Guest guestWith(Optional<String> variant, byte[] program) {
        Guest guest = Guest.bundled(variant);
        DiskImage disk = new DiskImage(guest.disk());
        disk.add("bug", program);
        return guest.withDisk(disk.bytes());
    }

    /** What the console shows. */
    public static String onQemu(Optional<String> variant, byte[] program) {
        try (PlainQemu qemu =
                new PlainQemu(Qemu.find(Optional.of(Qemus.any())), guestWith(variant, program), Board.DEFAULT)) {
            qemu.boot(PromptPattern.USUAL, PATIENCE);
            return qemu.run("bug", PATIENCE).text();
        }
    }
}
