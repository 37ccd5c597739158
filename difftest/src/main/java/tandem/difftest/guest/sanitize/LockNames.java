package tandem.difftest.guest.sanitize;

import java.nio.charset.StandardCharsets;
import tandem.difftest.guest.CodeLocator;
import tandem.emulator.isa.Hex;
import tandem.emulator.memory.Memory;

/** Names a lock by its variable, and by the string that xv6 keeps in it. */
public final class LockNames {
    private static final int LONGEST_NAME = 32;
    private static final int NAME_OF_SPINLOCK = 8;
    private static final int NAME_OF_SLEEPLOCK = 32;

    private LockNames() {}

    public static String ofSpinlock(CodeLocator locator, long lock) {
        return name(locator, lock, NAME_OF_SPINLOCK);
    }

    public static String ofSleeplock(CodeLocator locator, long lock) {
        return name(locator, lock, NAME_OF_SLEEPLOCK);
    }

    private static String name(CodeLocator locator, long lock, int field) {
        Memory ram = locator.machine().ram();
        String variable = locator.symbols().describe(lock).orElse("the lock at " + Hex.of(lock));
        long text = ram.contains(lock + field, Long.BYTES) ? ram.readLong(lock + field) : 0;
        String name = ram.contains(text, LONGEST_NAME) && text >= locator.code().end()
                ? new String(ram.readBytes(text, LONGEST_NAME), StandardCharsets.US_ASCII).split("\0", -1)[0]
                : "";
        return name.matches("[\\w .-]{2,24}") && !name.equals(variable) ? variable + " (\"" + name + "\")" : variable;
    }
}
