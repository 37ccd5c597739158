// All that a user program can call.
#pragma once

#include "abi/files.h"
#include "abi/limits.h"
#include "abi/mappings.h"
#include "lib/format.h"
#include "lib/numbers.h"
#include "lib/string.h"

#include <stdbool.h>

enum { STDIN, STDOUT, STDERR };

// ---- System calls. Each returns -1 on failure.

int fork(void);
_Noreturn void exit(int status);
int wait(int *status); // a killed child's status is -1
int kill(int pid);
int getpid(void);
int exec(const char *path, char *const argv[]);
int sleep(int ticks);
int uptime(void);

char *sbrk(int increment); // returns the old break
#define SBRK_FAILED ((char *)-1)

char *mmap(void *hint, size_t length, int protection, int sharing, int descriptor, long offset);
int munmap(void *address, size_t length);
#define MAP_FAILED ((char *)-1)

int open(const char *path, int flags);
int pipe(int ends[2]);
int dup(int descriptor);
int close(int descriptor);
int read(int descriptor, void *buffer, int size);
int write(int descriptor, const void *buffer, int size);
int fstat(int descriptor, struct stat *status);

int chdir(const char *path);
int mkdir(const char *path);
int mknod(const char *path, short major, short minor);
int link(const char *old_path, const char *new_path);
int unlink(const char *path);

// ---- The library

void printf(const char *pattern, ...) PRINTF_LIKE(1);
void dprintf(int descriptor, const char *pattern, ...) PRINTF_LIKE(2);

// Prints on standard error, and exits with status 1.
_Noreturn void die(const char *pattern, ...) PRINTF_LIKE(1);

void *malloc(size_t size); // null if the break cannot move that far
void free(void *memory);

int stat(const char *path, struct stat *status);

// False unless the text is all digits, and its value fits.
bool parse_count(const char *text, int *value);

// Calls `consume` on each file named in `paths`, which ends with a null, or on standard input if
// there is none. Reports files that fail, and returns the exit status for the program.
int for_each_input(const char *program, char **paths,
                   bool (*consume)(int descriptor, const char *name));
