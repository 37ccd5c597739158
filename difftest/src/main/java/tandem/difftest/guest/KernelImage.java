package tandem.difftest.guest;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;

/** The forms in which kernels and firmware come: an ELF file, or the bytes of memory as they are. */
public final class KernelImage {
    private static final int LINUX_MAGIC_OFFSET = 0x38;
    private static final byte[] LINUX_MAGIC = {'R', 'S', 'C', 5};

    private static final Map<String, String> COMPRESSIONS =
            Map.of("1f8b08", "gzip", "fd377a585a00", "xz", "28b52ffd", "zstd");

    private KernelImage() {}

    /** Whether it has the header of Linux's {@code Image}. */
    public static boolean isLinux(byte[] file) {
        int end = LINUX_MAGIC_OFFSET + LINUX_MAGIC.length;
        return file.length >= end && Arrays.equals(file, LINUX_MAGIC_OFFSET, end, LINUX_MAGIC, 0, LINUX_MAGIC.length);
    }

    /** A flat image goes to the address. */
    public static Executable parse(String name, byte[] file, long address) {
        if (Executable.isElf(file) || file.length == 0) {
            return new Executable(name, file);
        }
        String start = HexFormat.of().formatHex(file, 0, Math.min(file.length, Long.BYTES));
        COMPRESSIONS.forEach((magic, tool) -> {
            if (start.startsWith(magic)) {
                throw new BadInputException(name + ": this is compressed with " + tool + "; unpack it first");
            }
        });
        return Executable.ofCode(name, address, file);
    }
}
