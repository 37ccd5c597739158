package tandem.difftest.fuzz.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.guest.RunControl;
import tandem.difftest.testing.Tags;

@Tag(Tags.QUICK)
class StandbyTest {
    private final List<Fake> boots = new CopyOnWriteArrayList<>();
    private final Standby<Fake> standby = new Standby<>(control -> new Fake());

    private final class Fake implements Standby.Session {
        int uses;
        boolean survives = true;
        volatile boolean isClosed;

        Fake() {
            boots.add(this);
        }

        @Override
        public boolean standBy() {
            return survives;
        }

        @Override
        public void close() {
            isClosed = true;
        }
    }

    private static int count(Standby<Fake> sessions) {
        return sessions.use(RunControl.none(), session -> ++session.uses);
    }

    @Test
    void oneBootServesUntilItsKernelBreaks() {
        standby.open();
        standby.bootAhead(RunControl.none());
        assertThat(List.of(count(standby), count(standby))).containsExactly(1, 2);
        standby.use(RunControl.none(), session -> session.survives = false);
        assertThat(count(standby)).isOne();
        standby.close();
        assertThat(boots).hasSize(2).allMatch(session -> session.isClosed);
    }

    @Test
    void nothingWaitsUnlessItIsOpen() {
        assertThat(List.of(count(standby), count(standby))).containsExactly(1, 1);
        assertThat(boots).allMatch(session -> session.isClosed);
    }

    @Test
    void aDenialByAUsedKernelIsPutToAFreshOne() {
        try (standby) {
            standby.open();
            count(standby);
            assertThat(standby.<Integer>ask(StandbyTest::count, uses -> uses == 1))
                    .isOne();
        }
    }

    @Test
    void closingEndsABootThatIsUnderWay() throws InterruptedException {
        CountDownLatch begun = new CountDownLatch(1);
        Standby<Fake> endless = new Standby<>(control -> {
            begun.countDown();
            while (!control.isOutOfTime()) {
                Thread.onSpinWait();
            }
            return new Fake();
        });
        endless.open();
        endless.bootAhead(RunControl.none());
        begun.await();
        endless.close();
        assertThat(boots).singleElement().matches(session -> session.isClosed);
    }
}
