package tandem.difftest.investigate.live;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.testing.BareMetal;
import tandem.emulator.device.Disk;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

class LiveRunTest {
    private static final Board BOARD = Board.DEFAULT.withRam(16 * Board.MIB);

    @TempDir
    Path folder;

    private static LiveRun start(Guest guest, int harts, String... commands) {
        GuestMonitor monitor = new GuestMonitor(guest.load(BOARD.withHarts(harts)), guest);
        LiveRun run = new LiveRun(
                monitor, new CommandScript(monitor, List.of(commands).iterator()), RunControl.none(), incident -> {});
        run.keepHistory();
        return run;
    }

    private static List<Long> state(LiveRun run) {
        Machine machine = run.monitor().machine();
        List<Long> state =
                new ArrayList<>(List.of(run.position(), machine.clock().nanos(), (long)
                        machine.runningHart().id()));
        for (Hart hart : machine.harts()) {
            state.add(hart.pc());
            IntStream.range(0, Register.COUNT).forEach(number -> state.add(hart.register(number)));
        }
        return state;
    }

    /** Stops at random on the way forwards, and then visits the same positions in another order. */
    private static void assertThatEveryMomentComesAgain(LiveRun run, int longestHop, long end) {
        Random random = new Random(1);
        Map<Long, List<Long>> seen = new LinkedHashMap<>();
        while (run.end().isEmpty() && run.position() < end) {
            run.proceed(run.position() + 1 + random.nextInt(longestHop));
            if (random.nextBoolean()) {
                run.seek(run.position());
                seen.put(run.position(), state(run));
            }
        }
        List<Long> positions = new ArrayList<>(seen.keySet());
        Collections.shuffle(positions, random);
        assertThat(positions).hasSizeGreaterThan(10);
        for (long position : positions.subList(0, Math.min(60, positions.size()))) {
            run.seek(position);
            assertThat(state(run)).isEqualTo(seen.get(position));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void aReplayWithKeysSleepAndTheDiskMatchesTheRun(int harts) {
        LiveRun run = start(Guest.bundled(Optional.empty()), harts, "echo a > f", "sleep 2", "cat f | wc");
        assertThatEveryMomentComesAgain(run, 40_000, Long.MAX_VALUE);
        assertThat(run.monitor().console().toString()).containsOnlyOnce("sleep 2");
    }

    @Test
    void aReplayMatchesARunWhoseFetchesFail() {
        Guest guest = BareMetal.raw("li t0, again; csrrw zero, mtvec, t0; again: addi a0, a0, 1; jalr zero, 0(zero)");
        assertThatEveryMomentComesAgain(start(guest, 2), 100, 30_000);
    }

    @Test
    void theFileFollowsEveryWriteAndGoesBackOnlyWithAnEdit() throws IOException {
        Guest guest = Guest.bundled(Optional.empty());
        Path image = Files.write(folder.resolve("fs.img"), guest.disk());
        LiveRun run = start(guest, 1, "echo a > f");
        Disk disk = run.monitor().machine().disk();
        List<Boolean> wasEqual = new ArrayList<>();
        try (DiskFile file = new DiskFile(image, true)) {
            run.writeDiskTo(file);
            disk.onWrite(
                    sectors -> wasEqual.add(ByteBuffer.wrap(file.contents()).equals(disk.image())));
            while (run.end().isEmpty()) {
                run.proceed(Long.MAX_VALUE);
            }
            assertThat(wasEqual).hasSizeGreaterThan(5).containsOnly(true);

            run.seek(1000);
            assertThat(new DiskImage(file.contents()).files()).containsKey("f");
            run.edit(() -> {});
            assertThat(file.contents()).isEqualTo(guest.disk());
        }
    }
}
