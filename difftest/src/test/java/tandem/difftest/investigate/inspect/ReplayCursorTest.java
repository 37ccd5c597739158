package tandem.difftest.investigate.inspect;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.reference.recording.Replay;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.CheckpointScope;
import tandem.difftest.trace.Digest;
import tandem.emulator.machine.Machine;

@Tag(Tags.QEMU)
class ReplayCursorTest {
    private static List<Object> fingerprint(CodeLocator locator) {
        Machine machine = locator.machine();
        return List.of(
                machine.harts().stream()
                        .map(hart -> HartState.of(hart, locator))
                        .toList(),
                Digest.of(CheckpointScope.ALL_RAM, machine.ram()));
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
                expected.put(index, fingerprint(straight.follower().monitor().locator()));
            }
            ReplayCursor cursor = new ReplayCursor(recording, Optional.empty(), RunControl.none());
            for (long index : indexes) {
                cursor.seek(index);
                assertThat(fingerprint(cursor.locator())).as("at %d", index).isEqualTo(expected.get(index));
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
            ReplayCursor cursor =
                    new ReplayCursor(recording, Optional.of(FaultInjection.parse("cause@" + fault)), RunControl.none());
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
        SnapshotCache snapshots = new SnapshotCache(() -> {});
        long focus = 10_000 * SnapshotCache.CLOSEST;
        Runnable restorer = () -> {};
        for (long position = 0; position <= focus; position += SnapshotCache.CLOSEST) {
            snapshots.offer(position, () -> restorer, position);
        }
        Set<Long> kept = new HashSet<>();
        for (long position = 0; position <= focus; position += SnapshotCache.CLOSEST) {
            kept.add(snapshots.latestUpTo(position));
            assertThat(position - snapshots.latestUpTo(position)).isLessThanOrEqualTo(focus - position);
        }
        assertThat(kept).hasSize(SnapshotCache.MOST + 1);
    }
}
