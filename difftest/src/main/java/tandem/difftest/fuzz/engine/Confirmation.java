package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** What QEMU says to a finding. It is confirmed only if the fault itself showed there. */
public enum Confirmation {
    PENDING("not yet confirmed on QEMU; run again to confirm it"),
    PLAIN("confirmed on plain QEMU"),
    DEBUGGER("confirmed on plain QEMU, with that kalloc made to fail by a debugger"),
    LOCKSTEP("confirmed on QEMU in lockstep"),
    /** The fault is another emulator's, so QEMU has no say in it. */
    OWN_LOG("seen in your emulator's log"),
    /** It needs interrupts or switches at chosen instructions, which plain QEMU cannot be given. */
    SCHEDULED("seen on the emulator alone, since QEMU cannot be made to follow its schedule"),
    /** The emulator kept step with QEMU, so the tables were the same. Nothing went wrong in sight of a process. */
    TABLES_ONLY("seen in the page tables in lockstep, but no process showed it"),
    /** Only lockstep could confirm it, and that is not to be had. */
    BEYOND_QEMU("not tried on QEMU, which cannot be followed in lockstep here"),
    /** QEMU could not be taken through this case in the same way. Another case of the fault may do better. */
    EMULATOR_ALONE("QEMU could not repeat it, so it stands on the emulator alone"),
    DIVERGED("the emulator and QEMU diverged before it showed"),
    REFUTED("not seen on QEMU");

    private final String phrase;

    Confirmation(String phrase) {
        this.phrase = phrase;
    }

    /** A finding counts unless QEMU has failed to bear it out. */
    public boolean isReported() {
        return this == PENDING || this == TABLES_ONLY || this == SCHEDULED || isConfirmed();
    }

    public boolean isConfirmed() {
        return this == PLAIN || this == DEBUGGER || this == LOCKSTEP || this == OWN_LOG;
    }

    /** Whether QEMU was asked, and showed something else. */
    boolean isDenied() {
        return this == REFUTED || this == EMULATOR_ALONE;
    }

    /** Whether a later run, perhaps with another QEMU, should ask again. */
    boolean isOpen() {
        return this == PENDING || (!isReported() && this != REFUTED);
    }

    public String phrase() {
        return phrase;
    }

    @JsonValue
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
