package tandem.emulator.hart;

import tandem.emulator.isa.Cause;

/** Abandons an instruction that raises an exception. A hart reuses one, with no stack trace. */
final class GuestException extends RuntimeException {
    private static final long serialVersionUID = 1;

    Cause reason = Cause.ILLEGAL_INSTRUCTION;
    long tval;

    GuestException() {
        super(null, null, false, false);
    }

    GuestException of(Cause newReason, long newTval) {
        reason = newReason;
        tval = newTval;
        return this;
    }
}
