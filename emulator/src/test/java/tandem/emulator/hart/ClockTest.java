package tandem.emulator.hart;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class ClockTest {
    @Test
    void aSmallerShiftFitsMoreInstructionsIntoTheSameTime() {
        Clock clock = new Clock();
        clock.setShift(3);
        clock.instructions = 100;
        clock.skip(25);

        assertThat(clock.nanos()).isEqualTo(1000);
        assertThat(clock.instructionsUpTo(1807)).isEqualTo(100);
        assertThat(clock.instructionsIn(801)).isEqualTo(101);
    }
}
