package tandem.difftest.report.html;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.testing.Tags;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.Memory;

@Tag(Tags.QUICK)
@net.jqwik.api.Tag(Tags.QUICK)
class GatheringTest {
    private static final long ROOT = Board.RAM;
    private static final long MIDDLE = ROOT + Paging.PAGE_SIZE;
    private static final long LEAVES = MIDDLE + Paging.PAGE_SIZE;

    private final Memory ram = new Memory(Board.RAM, Board.MIN_RAM);

    private LazyPageTracker spaceWithOnePage() {
        ram.write(ROOT, Long.BYTES, Pte.of(MIDDLE, Pte.VALID));
        ram.write(MIDDLE, Long.BYTES, Pte.of(LEAVES, Pte.VALID));
        map(0);
        return new LazyPageTracker(ram, Paging.satp(ROOT), 0);
    }

    private void map(long page) {
        ram.write(
                LEAVES + Long.BYTES * page,
                Long.BYTES,
                Pte.of(LEAVES + (page + 1) * Paging.PAGE_SIZE, Pte.VALID | Pte.READ));
    }

    private static Trap faultAt(long page) {
        return new Trap(Cause.LOAD_PAGE_FAULT.value(), 0, page * Paging.PAGE_SIZE);
    }

    @Test
    void arrivalsBeyondTheLimitAreCountedAndNotKept() {
        LazyPageTracker space = spaceWithOnePage();
        for (int page = 1; page <= 500; page++) {
            space.faulted(page, faultAt(page));
            map(page);
            space.look();
        }
        assertThat(space.summary().arrivals()).isEqualTo("500 pages");
        assertThat(space.summary().rows()).filteredOn(TreeRow::isLazy).hasSize(LazyPageTracker.KEPT_ARRIVALS);
    }

    @Test
    void aPageOfTheNextProcessToUseARootIsNoArrival() {
        LazyPageTracker space = spaceWithOnePage();
        space.faulted(1, faultAt(1));
        ram.write(ROOT, Long.BYTES, 0);
        space.look();
        spaceWithOnePage();
        map(1);
        space.look();
        assertThat(space.summary().arrivals()).isEqualTo("0 pages");
        assertThat(space.isSelectedBy(Paging.satp(ROOT))).isFalse();
    }

    @Property(seed = "7", tries = 100)
    void theTimelineKeepsEveryTrapInAStretchThatHoldsIt(
            @ForAll @Size(min = 1) List<@LongRange(max = 1L << 40) Long> indexes) {
        TrapTimeline timeline = new TrapTimeline();
        indexes.stream().sorted().forEach(index -> timeline.add(index, Cause.USER_ECALL.value()));
        long counted = 0;
        for (TrapTimeline.Bar bar :
                timeline.lanes(Collections.max(indexes)).get(0).bars()) {
            long[] numbers = Stream.of(bar.title().replace(",", "").split("\\D+"))
                    .mapToLong(Long::parseLong)
                    .toArray();
            assertThat(indexes)
                    .filteredOn(index -> index >= numbers[1] && index <= numbers[2])
                    .hasSize((int) numbers[0]);
            counted += numbers[0];
        }
        assertThat(counted).isEqualTo(indexes.size());
    }
}
