package tandem.difftest.inspect;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import tandem.difftest.guest.Locator;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.lockstep.Injection;
import tandem.difftest.recording.Recording;
import tandem.difftest.recording.Replay;
import tandem.difftest.testing.Sample;
import tandem.difftest.trace.Digest;
import tandem.difftest.trace.Scope;
import tandem.emulator.elf.Symbols;
import tandem.emulator.machine.Machine;

class CursorTest {
    private static List<Object> fingerprint(Machine machine) {
        Locator locator = new Locator(machine, new Symbols(List.of()));
        return List.of(
                machine.harts().stream()
                        .map(hart -> HartState.of(hart, locator))
                        .toList(),
                Digest.of(Scope.ALL_RAM, machine.ram()));
    }

    @Test
    void seeksInAnyOrderReachTheStatesOfAStraightReplay() {
        Sample sample = Sample.threeHarts();
        List<Long> indexes =
                new Random(1).longs(80, 0, sample.length() + 1).boxed().toList();
        try (Recording recording = new Recording(sample.file())) {
            Replay straight = new Replay(recording, Optional.empty());
            Map<Long, List<Object>> expected = new HashMap<>();
            for (long index : new TreeSet<>(indexes)) {
                straight.advanceTo(index);
                expected.put(index, fingerprint(straight.follower().machine()));
            }
            Cursor cursor = new Cursor(recording, Optional.empty(), Supervisor.none());
            for (long index : indexes) {
                cursor.seek(index);
                assertThat(fingerprint(cursor.machine())).as("at %d", index).isEqualTo(expected.get(index));
            }
            cursor.seek(sample.length());
            assertThat(cursor.divergence()).isEmpty();
        }
    }

    @Test
    void historyEndsWhereTheEmulatorLeavesTheRecording() {
        Sample sample = Sample.echo();
        long fault = sample.trap("store_page_fault").get("index").asLong();
        try (Recording recording = new Recording(sample.file())) {
            Cursor cursor = new Cursor(recording, Optional.of(Injection.parse("cause@" + fault)), Supervisor.none());
            for (int attempt = 0; attempt < 2; attempt++) {
                cursor.seek(0);
                cursor.seek(sample.length());
                assertThat(cursor.position()).isEqualTo(cursor.end()).isEqualTo(fault);
            }
            assertThat(cursor.divergence().orElseThrow().index()).isEqualTo(fault);
        }
    }

    @Test
    void snapshotsStayFewAndLieCloseBehindEveryPlaceNearTheFocus() {
        Snapshots snapshots = new Snapshots(() -> {});
        long focus = 10_000 * Snapshots.CLOSEST;
        Runnable restorer = () -> {};
        for (long position = 0; position <= focus; position += Snapshots.CLOSEST) {
            snapshots.offer(position, () -> restorer, position);
        }
        Set<Long> kept = new HashSet<>();
        for (long position = 0; position <= focus; position += Snapshots.CLOSEST) {
            kept.add(snapshots.latestUpTo(position));
            assertThat(position - snapshots.latestUpTo(position)).isLessThanOrEqualTo(focus - position);
        }
        assertThat(kept).hasSize(Snapshots.MOST + 1);
    }
}
