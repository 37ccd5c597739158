package tandem.difftest.guest;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.machine.Board;

/** The forms in which kernels and firmware come: an ELF file, a uImage, or the bytes of memory as they are. */
public final class KernelImage {
    private static final int LINUX_MAGIC_OFFSET = 0x38;
    private static final byte[] LINUX_MAGIC = {'R', 'S', 'C', 5};

    /** Files that would otherwise be run as flat images, by their first bytes. */
    private static final Map<String, String> NOT_CODE = Map.of(
            "1f8b08", compressedWith("gzip"),
            "425a68", compressedWith("bzip2"),
            "fd377a585a00", compressedWith("xz"),
            "28b52ffd", compressedWith("zstd"),
            "02214c18", compressedWith("lz4"),
            "04224d18", compressedWith("lz4"),
            "894c5a4f", compressedWith("lzop"),
            "4d5a00007a696d67", "this is a compressed EFI program; give the Image that it was made from",
            "d00dfeed", "this is a device tree or a FIT image; give the kernel itself",
            "27051956", "this is a uImage that is cut short, or one that is given as firmware");

    private KernelImage() {}

    private static String compressedWith(String tool) {
        return "this is compressed with " + tool + "; unpack it first";
    }

    /** Whether its header says that it is a kernel, though it is no ELF file: Linux's {@code Image}, or a uImage. */
    public static boolean hasBootHeader(byte[] file) {
        int end = LINUX_MAGIC_OFFSET + LINUX_MAGIC.length;
        return UBootImage.of("", file).isPresent()
                || (file.length >= end
                        && Arrays.equals(file, LINUX_MAGIC_OFFSET, end, LINUX_MAGIC, 0, LINUX_MAGIC.length));
    }

    /** Whether it asks to be loaded at the start of RAM, which leaves no room for firmware. */
    public static boolean takesPlaceOfFirmware(String name, byte[] file) {
        return Executable.isElf(file)
                ? new Executable(name, file).occupies(Board.RAM, 1)
                : UBootImage.of(name, file)
                        .filter(image -> image.loadAddress() == Board.RAM)
                        .isPresent();
    }

    /** A flat image goes to the address. */
    public static Executable kernel(String name, byte[] file, long address) {
        Optional<UBootImage> wrapped = UBootImage.of(name, file);
        return wrapped.isPresent() ? wrapped.get().kernel() : elfOrFlat(name, file, address);
    }

    public static Executable firmware(String name, byte[] file) {
        return elfOrFlat(name, file, Board.RAM);
    }

    /** As QEMU does, this takes off the header of a uImage. */
    public static byte[] initrd(String name, byte[] file) {
        return UBootImage.of(name, file)
                .filter(UBootImage::isRamdisk)
                .map(UBootImage::payload)
                .orElse(file);
    }

    private static Executable elfOrFlat(String name, byte[] file, long address) {
        if (Executable.isElf(file) || file.length == 0) {
            return new Executable(name, file);
        }
        String start = HexFormat.of().formatHex(file, 0, Math.min(file.length, Long.BYTES));
        NOT_CODE.forEach((magic, problem) -> {
            if (start.startsWith(magic)) {
                throw new BadInputException(name + ": " + problem);
            }
        });
        return Executable.ofCode(name, address, file);
    }
}
