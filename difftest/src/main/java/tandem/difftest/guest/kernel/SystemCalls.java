package tandem.difftest.guest.kernel;

/** The numbers of xv6's system calls, which a program puts in a7. They are the same in every year's kernel. */
public final class SystemCalls {
    public static final int FORK = 1;
    public static final int EXIT = 2;
    public static final int WAIT = 3;
    public static final int READ = 5;
    public static final int EXEC = 7;
    public static final int CHDIR = 9;
    public static final int DUP = 10;
    public static final int GETPID = 11;
    public static final int SBRK = 12;
    public static final int OPEN = 15;
    public static final int WRITE = 16;
    public static final int CLOSE = 21;

    private SystemCalls() {}
}
