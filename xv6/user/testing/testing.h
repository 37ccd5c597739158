// What lazytests and usertests are built from. Each test runs in a process and an empty directory
// of its own, and passes by returning.
#pragma once

#include "user/lib/user.h"

struct test {
    const char *name;
    void (*run)(void);
    enum { QUICK, SLOW } pace;
};

// The whole of main: runs all tests, the quick ones (-q), or the one that is named. A null ends the
// list of suites, and a test without a name ends a suite.
int run_suites(const struct test *const suites[], int argc, char **argv);

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define CHECK_EQUAL(actual, expected) \
    check_equal((long)(actual), (long)(expected), #actual, __FILE__, __LINE__)
#define CHECK_FAILS(call) CHECK_EQUAL(call, -1)

void check(bool holds, const char *text, const char *file, int line);
void check_equal(long actual, long expected, const char *text, const char *file, int line);

// Runs statements in a new process, which then exits with status 0. Gives its pid.
#define SPAWN(...)          \
    ({                      \
        int pid_ = fork();  \
        CHECK(pid_ >= 0);   \
        if (pid_ == 0) {    \
            __VA_ARGS__;    \
            exit(0);        \
        }                   \
        pid_;               \
    })

enum { KILLED = -1 };
#define CHECK_SURVIVES(...) CHECK_EQUAL(status_of(SPAWN(__VA_ARGS__)), 0)
#define CHECK_KILLED(...) CHECK_EQUAL(status_of(SPAWN(__VA_ARGS__)), KILLED)

int status_of(int pid);        // waits for the only child
void join_children(int count); // each must exit with status 0

// ---- Memory

enum { MIB = 1 << 20, GIB = 1 << 30 };

// These two do make the access, whatever the compiler thinks of the address.
char load(const void *address);
void store(void *address, char value);

char *grow(int size);         // moves the break up, and gives where it was
char *fresh_pages(int count); // untouched, and ending at the break
char *stack_page(void);
bool is_filled(const void *bytes, char value, size_t size);

// Uses up all memory from inside system calls, where that kills nobody. Gives the pages obtained.
int exhaust_memory(void);

// ---- Files

int must_open(const char *path, int flags);
void write_file(const char *path, const void *bytes, int size);
void write_text(const char *path, const char *text);
const char *read_text(const char *path); // good until the next call
struct stat stat_of(const char *path);

// Runs a program with the given text as its input. Gives what it wrote, errors included.
const char *output_of(const char *path, char *const argv[], const char *input);

#define CHECK_TEXT(actual, expected) check_text(actual, expected, __FILE__, __LINE__)
void check_text(const char *actual, const char *expected, const char *file, int line);
