// How processes keep step, leave orphans and count free memory, in paragraphs like those of operations.h.

enum { NO_ORPHAN = -2 };

static long orphan_status = NO_ORPHAN; // of the process that has taken a child's place

static long child_status(void) {
    int status = orphan_status;
    orphan_status = NO_ORPHAN;
    if (status == NO_ORPHAN)
        call(SYS_WAIT, (long)&status, 0, 0);
    return status;
}

// The pipes to and from the process that runs beside this one. Only one of the two runs at a time.
static int turn_in[4];
static int turn_out[4];
static long depth;

enum { YOUR_TURN = 1, COLLECT_MY_PARENT }; // any other byte is an orphan's status

static void pass(char token) {
    call(SYS_WRITE, turn_out[depth], (long)&token, 1);
}

// False once the other process has ended.
static long await_turn(void) {
    for (char token; call(SYS_READ, turn_in[depth], (long)&token, 1) == 1;) {
        if (token == YOUR_TURN)
            return 1;
        orphan_status = token;
        if (token == COLLECT_MY_PARENT) {
            call(SYS_WAIT, 0, 0, 0);
            orphan_status = -1;
            pass(YOUR_TURN);
        }
    }
    return 0;
}

// Forks a child that takes turns with its parent. The parent has the first.
static long fork_beside(void) {
    int down[2] = {-1, -1}, up[2] = {-1, -1};
    long has_pipes = call(SYS_PIPE, (long)down, 0, 0) == 0 && call(SYS_PIPE, (long)up, 0, 0) == 0;
    long child = has_pipes ? fork_child() : -1;
    depth++;
    turn_in[depth] = child ? closing(up[1], up[0]) : closing(down[1], down[0]);
    turn_out[depth] = child ? closing(down[0], down[1]) : closing(up[0], up[1]);
    if (child == 0 && !await_turn())
        quit(0);
    return child;
}

static long meet(void) {
    pass(YOUR_TURN);
    return await_turn();
}

// Lets the child run to its end.
static void part(void) {
    while (meet())
        continue;
    closing(turn_in[depth], closing(turn_out[depth], 0));
    depth--;
}

// Forks and exits. The child goes on in this process's place, once its parent has been collected.
static long become_orphan(void) {
    long child = fork_child();
    if (child > 0)
        call(SYS_EXIT, 0, 0, 0);
    if (child == 0) {
        pass(COLLECT_MY_PARENT);
        if (!await_turn())
            quit(0);
        last_words = turn_out[depth];
    }
    return child;
}

enum { SUPERPAGE = 512 * PAGE };

// A child takes memory in steps of this size, until it is killed or sbrk fails.
static long count_free(long step) {
    int ends[2];
    long steps = 0, got;
    call(SYS_PIPE, (long)ends, 0, 0);
    if (fork_child() == 0) {
        call(SYS_SBRK, -current_break() & (step - 1), LAZY, 0);
        for (long at; (at = call(SYS_SBRK, step, step == PAGE ? LAZY : EAGER, 0)) != -1;) {
            *(volatile char *)at = 1;
            call(SYS_WRITE, ends[1], (long)buffer, 1);
        }
        quit(0);
    }
    closing(ends[1], 0);
    while ((got = call(SYS_READ, ends[0], (long)buffer, sizeof buffer)) > 0)
        steps += got;
    child_status();
    return closing(ends[0], steps);
}
