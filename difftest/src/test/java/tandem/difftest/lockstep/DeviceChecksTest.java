package tandem.difftest.lockstep;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.device.Disk;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;

/** Each check of a device, a timer or an interrupt catches a wrong record. A second emulator plays the reference. */
@Tag(Tags.QUICK)
class DeviceChecksTest {
    private static final Board BOARD = Board.DEFAULT.withRam(Board.MIN_RAM);

    /** Leaves the CLINT's address in s2 and the UART's in s3, and the timer set for 1,000. */
    private static final String SET_UP =
            "li s2, 0x2000000; li s3, 0x10000000; li t0, 0x2004000; li t1, 1000; sd t1, 0(t0);";

    private static final String ENABLED = "li t0, 0xaaa; csrrw zero, mie, t0; csrrsi zero, mstatus, 8;";
    private static final String LOOP = "loop: jal zero, loop";

    /** The two sides, at the point between two pieces of a program. */
    private static final class Pair {
        private final Hart leader;
        private final FollowingEmulator follower;

        Pair(String agreed, String rest) {
            Guest guest = BareMetal.raw(SET_UP + agreed + "; li s1, 1;" + rest).withDisk(new byte[4 * Disk.SECTOR]);
            this.leader = guest.load(BOARD).harts().get(0);
            this.follower = new FollowingEmulator(guest, BOARD, Optional.empty());
            while (leader.register(Register.number("s1")) == 0) {
                step(commit -> {});
            }
        }

        void step(Consumer<Commit> change) {
            leader.step();
            Step step = new Step();
            step.commit.copyFrom(leader.commit());
            change.accept(step.commit);
            follower.checker().step(step);
        }

        void reads(long value) {
            step(commit -> commit.result = value);
        }

        void state(long pending) {
            State state = new State();
            state.copyFrom(leader, State.usualSet(null));
            state.put(Csr.MIP, pending);
            follower.checker().state(state);
        }

        void event(Event event) {
            follower.checker().event(event);
        }

        void takes(Cause interrupt) {
            event(new Event.Trapped(new Trap(interrupt.value(), leader.pc(), 0)));
        }

        Difference failsIn(String field, Runnable records) {
            Difference difference = follower.follow("a test", ending -> Optional.empty(), RunControl.none(), () -> {
                        records.run();
                        return new Ending.Finished();
                    })
                    .divergence()
                    .orElseThrow()
                    .difference();
            assertThat(difference.field()).isEqualTo(field);
            return difference;
        }
    }

    @ParameterizedTest
    @CsvSource({
        "0x10000005, lbu, UART LSR",
        "0xc201004, lw, PLIC claim of context 1",
        "0x2004000, ld, CLINT mtimecmp of hart 0",
        "0x10001070, lw, virtio STATUS",
        "0x101010, lw, RTC IRQ_ENABLED"
    })
    void aWrongReadNamesItsRegister(String address, String load, String field) {
        Pair pair = new Pair("li t0, " + address, load + " a0, 0(t0)");
        pair.failsIn(field, () -> pair.step(commit -> commit.result = ++commit.loaded));
    }

    @ParameterizedTest
    @CsvSource({"hI, 'I'", "h, nothing", "hi!, '!'"})
    void theConsoleIsComparedByteForByte(String printed, String named) {
        Pair pair = new Pair("li t0, 104; sb t0, 0(s3); li t0, 105; sb t0, 0(s3)", LOOP);
        Event event = new Event.Printed(ByteBuffer.wrap(printed.getBytes(StandardCharsets.US_ASCII)));
        assertThat(pair.failsIn("UART output", () -> pair.event(event)).remark())
                .containsPattern("QEMU printed '?" + named);
    }

    @Test
    void theDiskIsComparedByteForByte() {
        Pair pair = new Pair("", LOOP);
        ByteBuffer bytes = ByteBuffer.allocate(2 * Disk.SECTOR);
        Event contents = new Event.DiskContents(new Disk.Sectors(1, 2), bytes);
        pair.event(contents);
        bytes.put(Disk.SECTOR + 7, (byte) 1);
        pair.failsIn("byte 7 of disk sector 2", () -> pair.event(contents));
    }

    @ParameterizedTest
    @CsvSource({
        "MACHINE_SOFTWARE_INTERRUPT, msip",
        "SUPERVISOR_EXTERNAL_INTERRUPT, PLIC",
        "SUPERVISOR_TIMER_INTERRUPT, stimecmp"
    })
    void anInterruptMustBePending(Cause cause, String origin) {
        Pair pair = new Pair(ENABLED, LOOP);
        assertThat(pair.failsIn("interrupt pending", () -> pair.takes(cause)).remark())
                .contains(origin);
    }

    @Test
    void anInterruptMustBeTheMostUrgent() {
        Pair pair = new Pair(ENABLED + "sw s3, 0(s2); li t0, 1; sw t0, 0(s2)", LOOP);
        pair.failsIn("mcause", () -> pair.takes(Cause.MACHINE_TIMER_INTERRUPT));
    }

    @Test
    void anInterruptThatADeviceRaisesMayWaitOnlySoLong() {
        Pair pair = new Pair(ENABLED + "li t0, 1; sw t0, 0(s2)", LOOP);
        pair.event(new Event.Span(InterruptCheck.LONGEST_DELAY - 2, true));
        pair.failsIn("interrupt taken", () -> pair.event(new Event.Span(2, true)));
    }

    @Test
    void anInterruptThatACsrLetsInMayNotWaitAtAll() {
        Pair pair = new Pair("csrrsi zero, mip, 2; csrrsi zero, mie, 2", "csrrsi zero, mstatus, 8");
        pair.step(commit -> {});
        pair.failsIn("interrupt taken", () -> pair.state(2));
    }

    @Test
    void aWfiEndsOnlyForAReason() {
        Pair pair = new Pair("csrrsi zero, mie, 8", "wfi;" + LOOP);
        pair.step(commit -> {});
        pair.failsIn("awake", () -> pair.step(commit -> {}));
    }

    @Test
    void theHardwaresBitsOfMipAreCompared() {
        Pair pair = new Pair("", LOOP);
        pair.state(0);
        pair.failsIn("mip", () -> pair.state(Cause.MACHINE_EXTERNAL_INTERRUPT.bit()));
    }

    @Test
    void timeMustNotRunBackwards() {
        Pair pair = new Pair("", "csrrs a0, time, zero;".repeat(3));
        pair.reads(500);
        pair.reads(500);
        pair.failsIn("time", () -> pair.reads(499));
    }

    @Test
    void aTimerMustNotFireEarly() {
        Pair pair = new Pair("", "csrrs a0, time, zero");
        pair.state(Cause.MACHINE_TIMER_INTERRUPT.bit());
        pair.failsIn("time", () -> pair.reads(999));
    }

    @Test
    void aTimerMustNotFireLate() {
        Pair pair = new Pair("", "csrrs a0, time, zero; csrrs a0, mip, zero;".repeat(2));
        pair.reads(1000);
        pair.reads(0);
        pair.reads(1001);
        pair.failsIn("mip", () -> pair.reads(0));
    }
}
