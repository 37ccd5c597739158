package tandem.difftest.reference.recording;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.Text;
import tandem.difftest.io.UserFiles;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/** The outer layer of a recording: a header with the version and checksums, and then compressed blocks. */
@SuppressWarnings("ByteBufferBackingArray") // Every buffer here is a whole array of our own.
final class BlockFile {
    static final int VERSION = 5;
    static final int HEADER_BYTES = 28;

    private static final byte[] MAGIC = "TANDEMR\n".getBytes(StandardCharsets.US_ASCII);
    private static final int BLOCK_HEADER_BYTES = 8;
    private static final int COMPRESSION_LEVEL = 12;

    private BlockFile() {}

    /** One wrong byte is allowed, so that a recording which is damaged there is called damaged. */
    static boolean startsLikeOne(byte[] start) {
        int length = Math.min(start.length, MAGIC.length);
        long wrong =
                IntStream.range(0, length).filter(i -> start[i] != MAGIC[i]).count();
        return length > 0 && wrong <= (length == MAGIC.length ? 1 : 0);
    }

    private static ByteBuffer buffer(int size) {
        return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static int headerChecksum(ByteBuffer header) {
        CRC32C crc = new CRC32C();
        crc.update(header.array(), 0, HEADER_BYTES - Integer.BYTES);
        return (int) crc.getValue();
    }

    /** Appends blocks, and fills the header in last. */
    static final class Writer {
        private final AtomicFile file;
        private final CRC32C checksum = new CRC32C();
        private long bodyBytes;

        Writer(AtomicFile file) {
            this.file = file;
        }

        void add(byte[] block) {
            byte[] packed = Zstd.compress(block, COMPRESSION_LEVEL);
            byte[] framed = buffer(BLOCK_HEADER_BYTES + packed.length)
                    .putInt(packed.length)
                    .putInt(block.length)
                    .put(packed)
                    .array();
            file.writeAt(HEADER_BYTES + bodyBytes, framed);
            checksum.update(framed);
            bodyBytes += framed.length;
        }

        void finish() {
            ByteBuffer header = buffer(HEADER_BYTES).put(MAGIC).putInt(VERSION);
            header.putLong(bodyBytes).putInt((int) checksum.getValue());
            file.writeAt(0, header.putInt(headerChecksum(header)).array());
            file.commit();
        }
    }

    /** A block, and where the one after it starts. */
    record Block(ByteBuffer bytes, long next) {}

    /** A file whose every byte has been checked. */
    static final class Reader implements AutoCloseable {
        private final Path path;
        private final FileChannel channel;
        private final long length;
        private int version;

        Reader(Path path) {
            this.path = path;
            try {
                this.channel = FileChannel.open(path);
            } catch (IOException e) {
                throw UserFiles.failure(path, "cannot read the recording", e);
            }
            try {
                this.length = channel.size();
                verify(length);
            } catch (IOException e) {
                close();
                throw UserFiles.failure(path, "cannot read the recording", e);
            } catch (RuntimeException e) {
                close();
                throw e;
            }
        }

        private void verify(long size) {
            ByteBuffer header = read(0, (int) Math.min(size, HEADER_BYTES));
            if (!startsLikeOne(header.array())) {
                throw new BadInputException(path
                        + (size == 0
                                ? ": the file is empty"
                                : ": this is not a recording; 'tandem diff --record' makes one"));
            } else if (size < HEADER_BYTES) {
                throw new UndecidedException(path + ": the recording is cut short, inside its header");
            }
            version = header.getInt(MAGIC.length);
            boolean intact = header.getInt(HEADER_BYTES - Integer.BYTES) == headerChecksum(header);
            if (version > VERSION) {
                throw new BadInputException(
                        "%s: the recording has format version %d, newer than the %d that this Tandem reads; %s"
                                .formatted(
                                        path,
                                        version,
                                        VERSION,
                                        intact ? "upgrade Tandem" : "or else its header is damaged"));
            } else if (!intact || version < 1) {
                throw damaged("its header's checksum is wrong");
            }
            long expected = HEADER_BYTES + header.getLong(MAGIC.length + Integer.BYTES);
            if (size < expected) {
                throw new UndecidedException("%s: the recording is cut short: it has %s of its %s"
                        .formatted(path, Text.count(size), Text.count(expected, "byte")));
            } else if (size > expected) {
                throw damaged("it has " + Text.count(size - expected, "byte") + " too many");
            }
            CRC32C crc = new CRC32C();
            for (long position = HEADER_BYTES; position < size; position += 1 << 20) {
                crc.update(read(position, (int) Math.min(1 << 20, size - position)));
            }
            if ((int) crc.getValue() != header.getInt(HEADER_BYTES - 2 * Integer.BYTES)) {
                throw damaged("its checksum is wrong");
            }
        }

        int version() {
            return version;
        }

        /** The block at this position, which may unpack to {@code limit} bytes at most. */
        Block block(long position, int limit) {
            ByteBuffer sizes = read(position, BLOCK_HEADER_BYTES);
            int packed = sizes.getInt();
            int unpacked = sizes.getInt();
            if (unpacked < 0 || unpacked > limit || packed < 0 || packed > Zstd.compressBound(unpacked)) {
                throw damaged("a block is larger than the limit of " + (limit >> 20) + " MiB");
            } else if (packed > length - position - BLOCK_HEADER_BYTES) {
                throw damaged("it ends before its last record");
            }
            try {
                byte[] bytes = Zstd.decompress(
                        read(position + BLOCK_HEADER_BYTES, packed).array(), unpacked);
                if (bytes.length != unpacked) {
                    throw damaged("a block is shorter than it claims");
                }
                return new Block(ByteBuffer.wrap(bytes), position + BLOCK_HEADER_BYTES + packed);
            } catch (ZstdException e) {
                throw damaged("a block does not unpack: " + e.getMessage());
            }
        }

        private ByteBuffer read(long position, int count) {
            ByteBuffer bytes = buffer(count);
            try {
                while (bytes.hasRemaining()) {
                    if (channel.read(bytes, position + bytes.position()) < 0) {
                        throw damaged("it ends before its last record");
                    }
                }
            } catch (IOException e) {
                throw UserFiles.failure(path, "cannot read the recording", e);
            }
            return bytes.flip();
        }

        BadInputException damaged(String how) {
            return new BadInputException(path + ": the recording is damaged: " + how);
        }

        @Override
        public void close() {
            try {
                channel.close();
            } catch (IOException e) {
                throw UserFiles.failure(path, "cannot close the recording", e);
            }
        }
    }
}
