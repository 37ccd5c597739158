package tandem.difftest.fuzz.targets.calls.run;

import java.util.Locale;

/** xv6's system calls, in the order of their numbers. */
public enum SystemCall {
    FORK,
    EXIT,
    WAIT,
    PIPE,
    READ,
    KILL,
    EXEC,
    FSTAT,
    CHDIR,
    DUP,
    GETPID,
    SBRK,
    SLEEP,
    UPTIME,
    OPEN,
    WRITE,
    MKNOD,
    UNLINK,
    LINK,
    MKDIR,
    CLOSE;

    /** An argument may be an {@link Argument}, a number or a string. */
    public Call with(Object... arguments) {
        return Call.numbered(toString(), ordinal() + 1, arguments);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
