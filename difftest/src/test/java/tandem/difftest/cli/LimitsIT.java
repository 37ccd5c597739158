package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.ZstdOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.emulator.elf.Executable;
import tandem.emulator.machine.Board;

/** Input past each limit of docs/limits.md is refused by name, in a heap of 512 MB. */
class LimitsIT {
    private static final int MIB = 1 << 20;

    @TempDir
    static Path folder;

    @BeforeAll
    static void writeTheInputs() throws IOException {
        try (RandomAccessFile huge = new RandomAccessFile(folder.resolve("huge").toFile(), "rw")) {
            huge.setLength(256L * MIB + 512);
        }
        try (OutputStream bomb = new ZstdOutputStream(Files.newOutputStream(folder.resolve("bomb")))) {
            byte[] lines = "no record\n".repeat(MIB).getBytes(StandardCharsets.US_ASCII);
            for (int i = 0; i < 60; i++) {
                bomb.write(lines);
            }
        }
        Files.writeString(
                folder.resolve("long"),
                "{\"version\": 1, \"program\": [" + "{\"op\": \"sbrk\", \"by\": 1},".repeat(Program.LONGEST + 1)
                        + "]}");
        Files.createDirectory(folder.resolve("campaign"));
        Files.writeString(folder.resolve("campaign/campaign.json"), "[" + "{},".repeat(20 * MIB));
        Files.write(folder.resolve("symbols"), withSymbols(500_001, 1));
        Files.write(folder.resolve("names"), withSymbols(400_000, MIB));
        Files.write(folder.resolve("recording"), recordingWhoseFirstBlockClaims(Integer.MAX_VALUE));
    }

    private static byte[] recordingWhoseFirstBlockClaims(int unpackedBytes) {
        ByteBuffer file = ByteBuffer.allocate(36).order(ByteOrder.LITTLE_ENDIAN);
        file.put("TANDEMR\n".getBytes(StandardCharsets.US_ASCII))
                .putInt(1)
                .putLong(8)
                .putInt(32, unpackedBytes);
        return file.putInt(checksum(file.slice(28, 8)))
                .putInt(checksum(file.slice(0, 24)))
                .array();
    }

    private static int checksum(ByteBuffer bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes);
        return (int) crc.getValue();
    }

    /** A kernel whose symbols all have the same name. */
    private static byte[] withSymbols(int count, int nameBytes) {
        byte[] code = Executable.ofCode("", Board.RAM, new byte[8]).bytes();
        int names = code.length + 24 * count;
        int sections = names + nameBytes + 2;
        ByteBuffer elf = ByteBuffer.allocate(sections + 2 * 64).order(ByteOrder.LITTLE_ENDIAN);
        elf.put(code).putLong(40, sections).putShort(60, (short) 2);
        for (int symbol = code.length; symbol < names; symbol += 24) {
            elf.putInt(symbol, 1).putShort(symbol + 6, (short) 1);
        }
        elf.put(names + 1, "x".repeat(nameBytes).getBytes(StandardCharsets.US_ASCII));
        elf.putInt(sections + 4, 2).putLong(sections + 24, code.length).putLong(sections + 32, 24L * count);
        elf.putInt(sections + 40, 1).putLong(sections + 56, 24);
        elf.putInt(sections + 68, 3).putLong(sections + 88, names).putLong(sections + 96, nameBytes + 2);
        return elf.array();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            run --kernel huge                  | huge: the kernel is larger than the limit of 128 MiB
            run --disk huge                    | huge: the disk image is larger than the limit of 256 MiB
            run --disk /dev/zero               | the disk image is larger than the limit of 256 MiB
            run --kernel symbols               | limit of 500,000 symbols
            run --kernel names                 | limit of 32 MiB
            run --memory 2G                    | from 4M to 1G
            run --memory 8M </dev/zero         | a command must be one line
            check huge                         | line 1: it is longer than the limit of 1 MiB
            check bomb                         | limit of 4 MiB without a record
            check recording                    | a block is larger than the limit
            fuzz replay huge                   | larger than the limit of 1 MiB
            fuzz replay long                   | 65 operations, and the limit is 64
            fuzz merge campaign --out merged   | is past a limit
            """)
    void itIsRefused(String arguments, String message) {
        Cli run = Shell.run(
                "tandem=$PWD/../tandem; cd \"$1\" && TANDEM_JAVA_OPTIONS=-Xmx512m \"$tandem\" " + arguments, folder);
        assertThat(run.expectExit(2).out() + run.err()).contains(message);
    }
}
