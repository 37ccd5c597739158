// What a finding's C file needs besides the agent's own headers, in paragraphs of the same kind.

#define say(text) call(SYS_WRITE, 1, (long)text, sizeof text - 1)

enum { FAULT = 99 };

#define expect(holds) (void)((holds) || (say("FAULT: see the top of this program's source\n"), quit(FAULT), 0))

static void fail_allocation(long number) {
    (void)number;
    say("The fault needs a later kalloc to return null, as `tandem fuzz replay` has it do.\n");
}

static long collect(void) {
    long status = child_status();
    return status == FAULT ? (quit(FAULT), status) : status;
}
