package tandem.difftest.lockstep;

import java.util.List;
import java.util.Optional;
import tandem.emulator.device.Clint;
import tandem.emulator.device.Plic;
import tandem.emulator.device.RealTimeClock;
import tandem.emulator.device.Uart;
import tandem.emulator.hart.Alarm;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Timebase;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Stateful;

/**
 * Moves the emulator's time forward to what the reference shows of its own: by a reading of a clock, or by the effect
 * of an alarm that the emulator has set too. The emulator then computes the value, and that is compared as any other.
 */
final class ReferenceTime implements Stateful {
    private static final long MTIME = Board.CLINT + Clint.MTIME;
    private static final List<Cause> TIMED = List.of(
            Cause.MACHINE_TIMER_INTERRUPT,
            Cause.SUPERVISOR_TIMER_INTERRUPT,
            Cause.MACHINE_EXTERNAL_INTERRUPT,
            Cause.SUPERVISOR_EXTERNAL_INTERRUPT);

    private final Machine machine;
    private final Timebase mtime;
    private final TimedRequest uart;
    private final TimedRequest rtc;
    private final List<TimedRequest> requests;

    ReferenceTime(Machine machine) {
        this.machine = machine;
        this.mtime = machine.clock().mtime();
        this.uart = new TimedRequest(Board.UART_SOURCE, machine.uart().timeout(), machine.plic());
        this.rtc = new TimedRequest(Board.RTC_SOURCE, machine.rtc().alarm(), machine.plic());
        this.requests = List.of(rtc, uart);
        machine.clock().follow();
    }

    /** Whether a read at this physical address gives the time. */
    static boolean isClock(long address) {
        return (address & -Long.BYTES) == MTIME || (address & -Long.BYTES) == Board.RTC;
    }

    /** The reference's mtime is this. */
    void is(long reading) {
        pass(() -> mtime.observe(reading));
    }

    /** The reference has read this value from a device, and the emulator is about to read the same register. */
    void hasRead(long address, int size, long value) {
        if (address == MTIME && size == Long.BYTES) {
            is(value);
        } else if (address == Board.RTC && size == Long.BYTES) {
            pass(() -> machine.rtc().time().reach(value));
        } else if (address == Board.RTC + RealTimeClock.TIME_HIGH) {
            pass(() -> machine.rtc().hasKept(value));
        } else if (isClock(address)) {
            // A half gives a lower bound. The low one cannot show how often it has come round.
            Timebase time = address >= MTIME ? mtime : machine.rtc().time();
            long ahead = Integer.toUnsignedLong((int) (value - time.now()));
            pass(() -> time.reach(address % Long.BYTES == 0 ? time.now() + ahead : value << Integer.SIZE));
        } else if (address == Board.RTC + RealTimeClock.ALARM_STATUS && value == 0) {
            pass(machine.rtc().alarm()::hasRung);
        } else if (address == Board.UART + Uart.IIR_FCR && value == Uart.IIR_TIMED_OUT) {
            pass(machine.uart().timeout()::hasRung);
        } else if (address == Board.UART + Uart.DATA) {
            uart.beforeAlarmStops();
        } else if (address == Board.PLIC + Plic.PENDING) {
            requests.stream()
                    .filter(request -> (value >> request.source & 1) != 0)
                    .forEach(TimedRequest::isPending);
        } else if (machine.plic().isClaim(address - Board.PLIC)) {
            requests.stream().filter(request -> value == request.source).forEach(TimedRequest::beforeClaim);
        }
    }

    /** The reference has these bits of mip set. */
    void hasPending(Hart hart, long interrupts) {
        for (int i = 0; (interrupts & ~hart.csr(Csr.MIP)) != 0 && i < TIMED.size(); i++) {
            Cause cause = TIMED.get(i);
            if ((interrupts & ~hart.csr(Csr.MIP) & cause.bit()) != 0) {
                timer(hart, cause).ifPresent(alarm -> pass(alarm::hasRung));
                request(hart, cause).ifPresent(TimedRequest::isPending);
            }
        }
    }

    /** The interrupts that time alone may have raised in the reference. */
    long mayBePending(Hart hart) {
        return TIMED.stream()
                .filter(cause ->
                        timer(hart, cause).isPresent() || request(hart, cause).isPresent())
                .mapToLong(Cause::bit)
                .sum();
    }

    private Optional<Alarm> timer(Hart hart, Cause interrupt) {
        Optional<Alarm> alarm = switch (interrupt) {
            case MACHINE_TIMER_INTERRUPT -> Optional.of(machine.clint().alarm(hart));
            case SUPERVISOR_TIMER_INTERRUPT -> Optional.of(hart.interrupts().supervisorAlarm());
            default -> Optional.empty();
        };
        return alarm.filter(Alarm::isSet);
    }

    private Optional<TimedRequest> request(Hart hart, Cause interrupt) {
        return requests.stream()
                .filter(request -> InterruptText.isExternal(interrupt) && request.mayRaise(hart, interrupt))
                .findFirst();
    }

    private void pass(Runnable time) {
        uart.during(() -> rtc.during(time));
    }

    @Override
    public Runnable save() {
        List<Runnable> parts = requests.stream().map(TimedRequest::save).toList();
        return () -> parts.forEach(Runnable::run);
    }
}
