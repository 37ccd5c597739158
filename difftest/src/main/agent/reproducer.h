// What a finding's C file needs besides operations.h, in paragraphs of the same kind.

static void say(const char *text) {
    long length = 0;
    while (text[length])
        length++;
    call(SYS_WRITE, 1, (long)text, length);
}

enum { FOUND_THE_FAULT = 99 };

static void expect(long holds) {
    if (!holds) {
        say("FAULT: the kernel does as the top of this program's source says\n");
        quit(FOUND_THE_FAULT);
    }
}

static long fork_child(void) {
    return call(SYS_FORK, 0, 0, 0);
}

static long collect(void) {
    long status = child_status();
    if (status == FOUND_THE_FAULT)
        quit(status);
    return status;
}
