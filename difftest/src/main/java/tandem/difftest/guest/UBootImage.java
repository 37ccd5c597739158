package tandem.difftest.guest;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.isa.Hex;

/** A uImage: a kernel or an initrd behind the big-endian header that U-Boot's mkimage writes. */
final class UBootImage {
    private static final int MAGIC = 0x2705_1956;
    private static final int HEADER_BYTES = 64;

    // Offsets in the header.
    private static final int SIZE = 12;
    private static final int LOAD_ADDRESS = 16;
    private static final int ENTRY = 20;
    private static final int TYPE = 30;
    private static final int COMPRESSION = 31;

    private static final int KERNEL = 2;
    private static final int RAMDISK = 3;
    private static final int UNCOMPRESSED = 0;
    private static final int GZIP = 1;

    private final String name;
    private final ByteBuffer file;

    private UBootImage(String name, byte[] file) {
        this.name = name;
        this.file = ByteBuffer.wrap(file);
    }

    static Optional<UBootImage> of(String name, byte[] file) {
        return file.length >= HEADER_BYTES && ByteBuffer.wrap(file).getInt(0) == MAGIC
                ? Optional.of(new UBootImage(name, file))
                : Optional.empty();
    }

    boolean isRamdisk() {
        return file.get(TYPE) == RAMDISK;
    }

    long loadAddress() {
        return Integer.toUnsignedLong(file.getInt(LOAD_ADDRESS));
    }

    Executable kernel() {
        long entry = Integer.toUnsignedLong(file.getInt(ENTRY));
        if (file.get(TYPE) != KERNEL) {
            throw refusal("does not hold a kernel with a load address; make it with mkimage -T kernel");
        } else if (entry != loadAddress()) {
            throw refusal("loads at %s and starts at %s, and Tandem can start a uImage only at its first byte"
                    .formatted(Hex.of(loadAddress()), Hex.of(entry)));
        }
        byte[] code = switch (file.get(COMPRESSION)) {
            case UNCOMPRESSED -> payload();
            case GZIP -> decompressed();
            default -> throw refusal("is compressed, and not with gzip, which is all that QEMU can unpack");
        };
        return Executable.ofCode(name, loadAddress(), code);
    }

    /** What follows the header, still compressed if it was. */
    byte[] payload() {
        int size = file.getInt(SIZE);
        if (size <= 0 || size > file.limit() - HEADER_BYTES) {
            throw refusal("is empty or cut short");
        }
        return Arrays.copyOfRange(file.array(), HEADER_BYTES, HEADER_BYTES + size);
    }

    private byte[] decompressed() {
        try (InputStream stream = new GZIPInputStream(new ByteArrayInputStream(payload()))) {
            byte[] code = stream.readNBytes(Guest.MAX_KERNEL_BYTES);
            if (stream.read() >= 0) {
                throw refusal("unpacks to more than the limit of " + (Guest.MAX_KERNEL_BYTES >> 20) + " MiB");
            }
            return code;
        } catch (IOException e) {
            throw new BadInputException(name + ": this uImage cannot be unpacked: " + e.getMessage(), e);
        }
    }

    private BadInputException refusal(String predicate) {
        return new BadInputException(name + ": this uImage " + predicate);
    }
}
