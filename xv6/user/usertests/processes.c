// fork, exit, wait, kill, getpid, sleep and uptime, and the scheduler behind them.
#include "user/testing/testing.h"

static void fork_makes_a_copy(void) {
    static volatile int variable = 1;
    int parent = getpid();

    int child = SPAWN({
        CHECK(getpid() != parent);
        CHECK_EQUAL(variable, 1);
        variable = 2;
        exit(getpid());
    });
    CHECK_EQUAL(status_of(child), child);
    CHECK_EQUAL(variable, 1);
}

static void wait_reports_each_child_once(void) {
    enum { CHILDREN = 8 };
    int pids[CHILDREN];

    for (int i = 0; i < CHILDREN; i++)
        pids[i] = SPAWN(exit(i));
    for (int i = 0; i < CHILDREN; i++) {
        int status;
        int pid = wait(&status);
        CHECK(status >= 0 && status < CHILDREN);
        CHECK_EQUAL(pid, pids[status]);
        pids[status] = 0;
    }
    CHECK_FAILS(wait(NULL));
    CHECK_EQUAL(status_of(SPAWN(exit(INT32_MIN))), INT32_MIN);
}

static void failed_wait_keeps_the_child(void) {
    int child = SPAWN(exit(3));

    CHECK_FAILS(wait((int *)RAM_BASE));
    CHECK_EQUAL(status_of(child), 3);
}

static void check_kill_ends(int pid) {
    sleep(1);
    CHECK_EQUAL(kill(pid), 0);
    CHECK_EQUAL(status_of(pid), KILLED);
    CHECK_FAILS(kill(pid));
}

static void kill_ends_any_wait(void) {
    int ends[2];
    char byte;

    CHECK_EQUAL(pipe(ends), 0);
    check_kill_ends(SPAWN(sleep(INT32_MAX)));
    check_kill_ends(SPAWN(read(ends[0], &byte, 1)));
    check_kill_ends(SPAWN(write(ends[1], fresh_pages(4), 4 * PAGE_SIZE)));
    CHECK_KILLED(kill(getpid()));
    CHECK_FAILS(kill(0));
    CHECK_FAILS(kill(1));
}

// There are more spinners than harts, so this process runs again only if they are preempted.
static void preempts_spinners(void) {
    int spinners[MAX_HARTS + 1];

    for (size_t i = 0; i < LENGTH_OF(spinners); i++)
        spinners[i] = SPAWN(for (;;) continue);
    sleep(1);
    for (size_t i = 0; i < LENGTH_OF(spinners); i++)
        CHECK_EQUAL(kill(spinners[i]), 0);
    for (size_t i = 0; i < LENGTH_OF(spinners); i++) {
        int status;
        CHECK(wait(&status) > 0);
        CHECK_EQUAL(status, KILLED);
    }
}

// Keeps a value in each register that it can, spins, and adds up how far they have strayed.
static long stray_while_spinning(long seed) {
#define REGISTERS "1,5,6,7,9,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31"
    long spins = 100000;
    long strayed = 0;

    asm volatile(".irp n," REGISTERS "\n addi x\\n, %[seed], \\n\n .endr\n"
                 "1: addi %[spins], %[spins], -1\n bnez %[spins], 1b\n"
                 ".irp n," REGISTERS "\n sub x\\n, x\\n, %[seed]\n addi x\\n, x\\n, -\\n\n"
                 " or %[strayed], %[strayed], x\\n\n .endr"
                 : [spins] "+&r"(spins), [strayed] "+&r"(strayed)
                 : [seed] "r"(seed)
                 : "ra", "t0", "t1", "t2", "t3", "t4", "t5", "t6", "a3", "a4", "a5", "a6", "a7",
                   "s1", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11");
    return strayed;
}

static void preemption_keeps_registers(void) {
    int end = uptime() + 5;

    for (int i = 0; i < 4; i++) {
        SPAWN({
            do {
                CHECK_EQUAL(stray_while_spinning((long)getpid() << 32), 0);
            } while (uptime() < end);
        });
    }
    join_children(4);
}

static void sleep_takes_time(void) {
    int start = uptime();

    CHECK_EQUAL(sleep(2), 0);
    CHECK(uptime() >= start + 2);
    CHECK_EQUAL(sleep(0), 0);
    CHECK_EQUAL(sleep(-5), 0);
}

// Unless init collected the orphans, they would fill the process table.
static void init_adopts_orphans(void) {
    for (int i = 0; i < MAX_PROCESSES + 8; i++) {
        int ends[2];
        char byte;

        CHECK_EQUAL(pipe(ends), 0);
        CHECK_SURVIVES(SPAWN(write(ends[1], "x", 1)));
        close(ends[1]);
        CHECK_EQUAL(read(ends[0], &byte, 1), 1);
        CHECK_EQUAL(read(ends[0], &byte, 1), 0);
        close(ends[0]);
    }
    CHECK_FAILS(wait(NULL));
}

static void fork_fails_when_the_table_is_full(void) {
    int children = 0;
    int pid;

    while ((pid = fork()) > 0)
        CHECK(++children < MAX_PROCESSES);
    if (pid == 0)
        exit(0);
    CHECK(children > MAX_PROCESSES / 2);
    join_children(children);
    CHECK_EQUAL(status_of(SPAWN(exit(5))), 5);
}

static long raw_call(long number) {
    register long a7 asm("a7") = number;
    register long a0 asm("a0");
    asm volatile("ecall" : "=r"(a0) : "r"(a7) : "memory");
    return a0;
}

static void rejects_bad_instructions(void) {
    CHECK_FAILS(raw_call(0));
    CHECK_FAILS(raw_call(22));
    CHECK_FAILS(raw_call(-1));
    CHECK_KILLED(asm volatile("csrw satp, zero"));
    CHECK_KILLED(asm volatile("ebreak"));
}

static void forks_from_many_processes(void) {
    for (int worker = 0; worker < 4; worker++) {
        SPAWN({
            for (int i = 0; i < 250; i++) {
                int child = SPAWN(exit(i));
                bool racing_kill = i % 3 == 0 && kill(child) == 0;
                int status = status_of(child);
                CHECK(status == i || (racing_kill && status == KILLED));
            }
        });
    }
    join_children(4);
}

const struct test process_tests[] = {
    {"fork", fork_makes_a_copy, QUICK},
    {"wait", wait_reports_each_child_once, QUICK},
    {"wait-bad-pointer", failed_wait_keeps_the_child, QUICK},
    {"kill", kill_ends_any_wait, QUICK},
    {"preempt", preempts_spinners, SLOW},
    {"registers", preemption_keeps_registers, QUICK},
    {"sleep", sleep_takes_time, QUICK},
    {"orphans", init_adopts_orphans, QUICK},
    {"process-limit", fork_fails_when_the_table_is_full, QUICK},
    {"bad-instructions", rejects_bad_instructions, QUICK},
    {"fork-storm", forks_from_many_processes, SLOW},
    {0},
};
