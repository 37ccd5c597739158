package tandem.difftest.reference;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.qemu.PluginRun;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Qemus;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.device.VirtioBlock;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/**
 * In lockstep a device's registers are inputs, so the checker never holds the emulator's own to QEMU's. Here a program
 * keeps all that it reads in RAM, and runs both in lockstep and alone.
 */
class DevicesTest {
    private static final long QUEUE = Board.RAM + 0x110000;
    private static final long AVAILABLE = QUEUE + 8 * 16;
    private static final long USED = QUEUE + 0x1000;
    private static final long HEADER = QUEUE + 0x2000;
    private static final long DATA = QUEUE + 0x3000;
    private static final long STATUS = QUEUE + 0x4000;
    private static final long TABLE = QUEUE + 0x5000;
    private static final long READINGS = QUEUE + 0x6000;
    private static final long NOWHERE = 0x3f_ffff_d000L;
    private static final Board BOARD = Board.DEFAULT.withRam(Board.MIN_RAM);

    private static final int NEXT = 1;
    private static final int WRITES = 2;
    private static final int INDIRECT = 4;
    private static final long VERSION_1 = 1L << 32;
    private static final long EVENT_INDEXES = 1 << 29;

    private final StringBuilder program = new StringBuilder("li s1, " + READINGS + "\n");
    private final List<String> readings = new ArrayList<>();
    private boolean legacy;
    private int requests;

    static Stream<Arguments> transports() {
        return Qemus.withPlugins().stream()
                .flatMap(qemu -> Stream.of(Arguments.of(qemu, true), Arguments.of(qemu, false)));
    }

    /** The width is the letter of a load or a store. */
    private void write(char width, long address, long... values) {
        for (long value : values) {
            program.append("li t0, %d; li t1, %d; s%c t1, 0(t0)\n".formatted(address, value, width));
        }
    }

    /** An access that faults leaves 77. */
    private void read(char width, long base, int... offsets) {
        for (int offset : offsets) {
            program.append("li t0, %d; li t1, 77; l%c t1, 0(t0); sd t1, 0(s1); addi s1, s1, 8\n"
                    .formatted(base + offset, width));
            readings.add("reading %d, l%c of %s".formatted(readings.size(), width, Hex.of(base + offset)));
        }
    }

    private void assertAloneAsOnQemu(String name) {
        Qemu qemu = Qemu.find(Optional.of(name));
        byte[] disk = new byte[16 * 512];
        new Random(1).nextBytes(disk);
        Guest guest = new Guest(BareMetal.guest(program.toString()).kernel(), disk);
        Board board = BOARD.withLegacyVirtio(legacy).withProfile(qemu.profile());
        RunControl control = new RunControl(Optional.of(Duration.ofMinutes(1)), (count, line) -> {});
        FollowingEmulator follower = new FollowingEmulator(guest, board, Optional.empty());
        CommandScript script = new CommandScript(follower.machine(), Collections.emptyIterator());
        Outcome outcome = PluginRun.run(qemu, guest, follower, follower.checker(), script, control);
        assertThat(outcome.verdict()).as(TextReport.of(outcome)).isEqualTo(Verdict.PASS);
        assertThat(outcome.console()).isEqualTo("$ ");

        Machine alone = guest.load(board);
        alone.run(outcome.instructions());
        assertThat(readingsOf(alone)).isEqualTo(readingsOf(follower.machine()));
    }

    private List<String> readingsOf(Machine machine) {
        return IntStream.range(0, readings.size())
                .mapToObj(i -> readings.get(i) + ": " + Hex.of(machine.ram().read(READINGS + 8L * i, 8)))
                .toList();
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void theSerialPort(String qemu) {
        read('b', Board.UART, 0, 1, 2, 3, 4, 5, 6, 7, 8);
        write('b', Board.UART + 3, 0x80);
        read('b', Board.UART, 0, 1);
        write('b', Board.UART + 3, 3);
        write('b', Board.UART + 1, 0xf3);
        read('b', Board.UART, 1, 2, 2);
        for (int fifos : new int[] {1, 1, 5, 0}) {
            write('b', Board.UART + 2, fifos);
            read('b', Board.UART, 2, 2);
        }
        for (int control : new int[] {0xf1, 0x12, 0x1c}) {
            write('b', Board.UART + 4, control);
            read('b', Board.UART, 4, 6);
        }
        write('b', Board.UART, 'a');
        read('b', Board.UART, 5, 2, 0, 0, 5, 2);
        write('b', Board.UART, 'b');
        write('b', Board.UART + 2, 1);
        write('b', Board.UART, 'c', 'd');
        read('b', Board.UART, 0, 5, 0, 0, 5);
        write('w', Board.PLIC + 4 * Board.UART_SOURCE, 1);
        write('w', Board.PLIC + 0x2000, 1 << Board.UART_SOURCE);
        read('w', Board.PLIC, 0x1000, 0x200004, 0x1000);
        write('b', Board.UART + 7, 0x55);
        write('b', Board.UART + 1, 3);
        read('w', Board.PLIC, 0x1000);
        write('b', Board.UART + 4, 0);
        assertAloneAsOnQemu(qemu);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void theInterruptControllers(String qemu) {
        int[] registers = {0, 4, 4 * 32, 4 * 95, 0x1000, 0x2000, 0x2004, 0x2088, 0x200c, 0x2100, 0x200000, 0x202000};
        for (int register : registers) {
            write('w', Board.PLIC + register, -2);
        }
        read('w', Board.PLIC, registers);
        read('d', Board.PLIC, 8);
        write('w', Board.CLINT, 3);
        write('d', Board.CLINT, 0);
        write('d', Board.CLINT + 0x4000, 0x1122334455667788L);
        write('w', Board.CLINT + 0x4004, 0x7fffffff);
        for (char width : "hwd".toCharArray()) {
            read(width, Board.CLINT, 0, 8, 0x4000, 0x4008, 0xc000);
        }
        assertAloneAsOnQemu(qemu);
    }

    private void set(int register, long... values) {
        write('w', Board.VIRTIO + register, values);
    }

    private void startTheDisk(long features) {
        set(0x70, 0, 3);
        for (int half = 0; half < 2; half++) {
            set(0x24, half);
            set(0x20, features >>> 32 * half);
        }
        set(0x70, 11);
        write('d', AVAILABLE, 0);
        write('d', USED, 0);
        requests = 0;
        set(0x28, 4096);
        set(0x38, 8);
        set(0x40, QUEUE >> 12);
        write('d', Board.VIRTIO + 0x80, QUEUE);
        set(0x90, AVAILABLE);
        set(0xa0, USED);
        set(0x44, 1);
        set(0x70, 15);
    }

    /** Each descriptor is an address, a length, flags, and the index of the next. */
    private void describe(long table, long... fields) {
        for (int i = 0; i < fields.length; i += 4) {
            write('d', table + 4L * i, fields[i]);
            write('d', table + 4L * i + 8, fields[i + 1] | fields[i + 2] << 32 | fields[i + 3] << 48);
        }
    }

    private void request(long type, long sector, long... descriptors) {
        write('d', HEADER, type);
        write('d', HEADER + 8, sector);
        write('b', STATUS, 0x77);
        describe(QUEUE, descriptors);
        write('h', AVAILABLE + 2, ++requests);
        set(VirtioBlock.QUEUE_NOTIFY, 0);
        read('d', QUEUE, (int) (USED - QUEUE), (int) (DATA - QUEUE), (int) (STATUS - QUEUE));
        read('w', Board.VIRTIO, 0x60, 0x70, 0xfc);
        set(0x64, 3);
    }

    private void request(long type, long sector, long data, long length, long flags, long next) {
        request(type, sector, HEADER, 16, NEXT, 1, data, length, flags | NEXT, next, STATUS, 1, WRITES, 0);
    }

    @ParameterizedTest
    @MethodSource("transports")
    void theDisksRegistersAndRequests(String qemu, boolean isLegacy) {
        legacy = isLegacy;
        int[] registers = {0, 4, 8, 0xc, 0x34, 0x40, 0x44, 0x60, 0x70, 0xb0, 0x100};
        read('w', Board.VIRTIO + Board.VIRTIO_STRIDE, registers);
        startTheDisk(0);
        write('b', Board.VIRTIO + 0x70, 0);
        read('w', Board.VIRTIO, registers);
        read('b', Board.VIRTIO, 0, 0x100);
        read('d', Board.VIRTIO, 0, 0x100);
        set(0x30, 1);
        set(0x38, 2);
        read('w', Board.VIRTIO, registers);
        set(0x30, 0);

        for (long type : new long[] {0, 1L << 31, 4, 8, 64}) {
            request(type, type % 7, DATA, 512, WRITES, 2);
        }
        request(1, 5, DATA, 512, 0, 2);
        request(0, 16, DATA, 512, WRITES, 2);
        request(0, 0, DATA, 500, WRITES, 2);
        // The header in two pieces, and the status at the end of the data.
        request(0, 5, HEADER, 3, NEXT, 1, HEADER + 3, 13, NEXT, 2, STATUS - 512, 513, WRITES, 0);
        describe(TABLE, HEADER, 16, NEXT, 1, DATA, 1024, WRITES | NEXT, 2, STATUS, 1, WRITES, 0);
        request(0, 9, TABLE, 48, INDIRECT, 0);

        startTheDisk(EVENT_INDEXES);
        write('h', AVAILABLE + 4 + 2 * 8, 2);
        for (int sector = 0; sector < 4; sector++) {
            request(0, sector, DATA, 512, WRITES, 2);
        }
        set(0x40, 0);
        read('w', Board.VIRTIO, registers);
        assertAloneAsOnQemu(qemu);
    }

    @ParameterizedTest
    @MethodSource("transports")
    void descriptorsThatLeaveRamOrPointAtThemselves(String qemu, boolean isLegacy) {
        legacy = isLegacy;
        startTheDisk(0);
        request(0, 1, NOWHERE, 512, WRITES, 2);
        request(1, 1, NOWHERE, 512, 0, 2);
        request(0, 1, DATA, 512, WRITES, 2);
        request(0, 2, Board.RAM + BOARD.ramBytes() - 256, 512, WRITES, 2);
        request(0, 3, NOWHERE, 16, NEXT, 1, DATA, 512, WRITES | NEXT, 2, STATUS, 1, WRITES, 0);
        request(0, 4, QUEUE + 3 * 16, 512, WRITES, 2);

        write('d', AVAILABLE + 8, 0);
        write('w', AVAILABLE + 16, 0);
        for (long features : new long[] {0, VERSION_1}) {
            List<Runnable> errors = List.of(
                    () -> request(0, 0, DATA, 512, WRITES, 1),
                    () -> request(0, 0, DATA, 512, WRITES, 8),
                    () -> request(0, 0, NOWHERE, 8192, WRITES, 2),
                    () -> request(0, 0, DATA, 0, WRITES, 2),
                    () -> request(0, 0, QUEUE, 16, INDIRECT | NEXT, 0),
                    () -> request(0, 0, STATUS, 1, WRITES | NEXT, 1, HEADER, 16, 0, 0));
            for (Runnable error : errors) {
                startTheDisk(features);
                error.run();
                request(0, 0, DATA, 512, WRITES, 2);
            }
        }
        assertAloneAsOnQemu(qemu);
    }
}
