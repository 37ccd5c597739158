package tandem.emulator.device;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.Bus;
import tandem.emulator.memory.Memory;

@Tag("quick")
class VirtioBlockTest {
    private static final long QUEUE = Board.RAM;
    private static final long AVAILABLE = QUEUE + 8 * 16;
    private static final long USED = QUEUE + 0x1000;
    private static final long HEADER = QUEUE + 0x2000;
    private static final long BUFFER = QUEUE + 0x3000;
    private static final long STATUS = QUEUE + 0x4000;

    private final Memory ram = new Memory(Board.RAM, 1 << 16);
    private final Disk disk = new Disk(new byte[2048], () -> 0);
    private int interrupts;

    private VirtioBlock device(boolean legacy) {
        VirtioBlock device = new VirtioBlock(
                new Bus(ram), disk, legacy, Board.DEFAULT.profile(), high -> interrupts += high ? 1 : 0);
        long[][] writes = legacy
                ? new long[][] {{0x28, 4096}, {0x38, 8}, {0x40, QUEUE >> 12}}
                : new long[][] {{0x38, 8}, {0x80, QUEUE}, {0x90, AVAILABLE}, {0xa0, USED}, {0x44, 1}};
        for (long[] write : writes) {
            device.write(write[0], 4, write[1]);
        }
        return device;
    }

    private void describe(int index, long address, int length, int flags, int next) {
        ram.write(QUEUE + 16L * index, 8, address);
        ram.write(
                QUEUE + 16L * index + 8,
                8,
                Integer.toUnsignedLong(length) | ((long) flags << 32) | ((long) next << 48));
    }

    private void offerRead(long sector) {
        ram.write(HEADER + 8, 8, sector);
        ram.write(STATUS, 1, 0xff);
        describe(0, HEADER, 16, 1, 1);
        describe(1, BUFFER, 512, 3, 2);
        describe(2, STATUS, 1, 2, 0);
        ram.write(AVAILABLE + 2, 2, 1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void readsASectorThroughEitherTransport(boolean legacy) {
        disk.write(1, new byte[] {0x11, 0x22});
        offerRead(1);
        device(legacy).write(VirtioBlock.QUEUE_NOTIFY, 4, 0);
        assertThat(ram.read(BUFFER, 8)).isEqualTo(0x2211);
        assertThat(List.of(ram.read(STATUS, 1), ram.read(USED + 2, 2), ram.read(USED + 8, 4)))
                .containsExactly(0L, 1L, 513L);
        assertThat(interrupts).isOne();
    }

    @Test
    void aSectorPastTheEndIsAnIoError() {
        offerRead(4);
        device(false).write(VirtioBlock.QUEUE_NOTIFY, 4, 0);
        assertThat(ram.read(STATUS, 1)).isOne();
    }

    @Test
    void aDeferredRequestWaitsToBeCompleted() {
        VirtioBlock device = device(false);
        device.deferCompletions();
        offerRead(0);
        device.write(VirtioBlock.QUEUE_NOTIFY, 4, 0);
        assertThat(ram.read(USED + 2, 2)).isZero();
        device.completeNext();
        assertThat(ram.read(USED + 2, 2)).isOne();
    }

    @ParameterizedTest
    @CsvSource({"0x80003000, 512, 1", "0x40000000, 8192, 2", "0x8000ff00, -512, 2", "0x80003000, 512, 9"})
    void aChainThatLoopsOrLiesFarOutsideRamStopsTheDevice(long address, int length, int next) {
        offerRead(0);
        describe(1, address, length, 3, next);
        VirtioBlock device = device(false);
        // Only a driver that accepts version 1 is told.
        device.write(0x24, 4, 1);
        device.write(0x20, 4, 1);
        device.write(0x70, 4, 8);
        device.write(VirtioBlock.QUEUE_NOTIFY, 4, 0);
        assertThat(device.read(0x70, 4)).isEqualTo(0x48);
        assertThat(ram.read(USED + 2, 2)).isZero();
    }
}
