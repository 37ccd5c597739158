// What a finding's C file needs besides the agent's own headers, in paragraphs of the same kind.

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

static void fail_allocation(long number) {
    (void)number;
    say("The fault needs a later kalloc to return null, as `tandem fuzz replay` has it do.\n");
}

static long collect(void) {
    long status = child_status();
    if (status == FOUND_THE_FAULT)
        quit(status);
    return status;
}
