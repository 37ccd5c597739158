package tandem.difftest.lockstep;

import tandem.emulator.device.Plic;
import tandem.emulator.hart.Alarm;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.memory.Stateful;

/**
 * The request that a device makes of the PLIC when its alarm rings. No reference says when that is. If the guest claims
 * the source or stops the alarm meanwhile, the alarm may have come before or after, and so the request is left open
 * until the reference shows it or the source is claimed again.
 */
final class TimedRequest implements Stateful {
    final int source;
    private final Alarm alarm;
    private final Plic plic;
    private boolean isOpen;

    TimedRequest(int source, Alarm alarm, Plic plic) {
        this.source = source;
        this.alarm = alarm;
        this.plic = plic;
    }

    /** Whether it may have raised this interrupt in the reference, unknown to the emulator. */
    boolean mayRaise(Hart hart, Cause interrupt) {
        return (alarm.isSet() || isOpen) && plic.delivers(source, hart, interrupt);
    }

    /** The reference has a request from this source. */
    void isPending() {
        if (!plic.isPending(source)) {
            alarm.hasRung();
            if (isOpen) {
                plic.setPending(source, true);
            }
        }
    }

    void beforeClaim() {
        isPending();
        isOpen = alarm.isSet();
    }

    void beforeAlarmStops() {
        isOpen |= alarm.isSet();
    }

    /** Lets time pass. An open request stays open, though the alarm rings. */
    void during(Runnable time) {
        boolean staysOpen = isOpen && !plic.isPending(source);
        time.run();
        if (staysOpen && plic.isPending(source)) {
            plic.setPending(source, false);
        }
    }

    @Override
    public Runnable save() {
        boolean wasOpen = isOpen;
        return () -> isOpen = wasOpen;
    }
}
