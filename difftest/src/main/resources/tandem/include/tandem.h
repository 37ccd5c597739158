/*
 * Checks a RISC-V emulator or core with Tandem, instruction by instruction.
 *
 *     void *checker = tandem_open();
 *     for (;;) {
 *         ...run one instruction...
 *         if (trapped ? tandem_trap(checker, hart, cause, epc, tval)
 *                     : tandem_retire(checker, hart, privilege, pc, bits, rd, value))
 *             break;
 *     }
 *     tandem_close(checker);
 *
 * Then run: tandem check --log-command './my-emulator {kernel} {disk}'
 *
 * This file is all there is. It needs C99 or C++11, and POSIX. Call it from one thread at a time. For SystemVerilog's
 * DPI, compile one C or C++ file that defines TANDEM_EXPORT and includes this one. The manual has the rest, in
 * docs/your-emulator.md.
 *
 * These environment variables are read by tandem_open:
 *     TANDEM_RECORDS    where the records go. Tandem sets it to a socket. Any other path is written as a file.
 *     TANDEM_LOCKSTEP   if 1, each call waits until Tandem has checked it. That is slow, but the emulator then stops
 *                       at the very instruction that diverged. Otherwise it may have run some thousands more.
 */
#ifndef TANDEM_H
#define TANDEM_H

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#if !defined(TANDEM_EXPORT)
#define TANDEM_API static inline
#elif defined(__cplusplus)
#define TANDEM_API extern "C"
#else
#define TANDEM_API
#endif

#define TANDEM_PROTOCOL_VERSION 1

/* DPI's longint unsigned. */
typedef unsigned long long tandem_word;

/* Connects to the Tandem that started this program. If none did, it gives NULL, and the other calls do nothing. */
TANDEM_API void *tandem_open(void);

/*
 * Reports an instruction that has retired. Gives 0 to go on, and 1 to stop: Tandem has found a divergence, or has seen
 * all that it needs.
 *
 *     privilege   the mode that it ran in: 0, 1 or 3
 *     bits        the instruction; the upper half of a compressed one is ignored
 *     rd, value   the register that it wrote and what that now holds: 1 to 31, 32 to 63 for f0 to f31, or 0 for none
 */
TANDEM_API int tandem_retire(void *checker, int hart, int privilege, tandem_word pc, unsigned bits, int rd,
                             tandem_word value);

/*
 * Reports an exception or an interrupt, with the values that the hart put in the three CSRs. An instruction that traps
 * does not retire. It gives the same as tandem_retire.
 */
TANDEM_API int tandem_trap(void *checker, int hart, tandem_word cause, tandem_word epc, tandem_word tval);

/* Sends what is left, and frees the checker. Call it on every way out of the emulator. */
TANDEM_API void tandem_close(void *checker);

/*
 * These three are optional, and add to the next tandem_retire. With them a wrong address or value is found at once,
 * and not only when it reaches a register. Addresses are virtual. An emulator that reports one load or store must
 * report them all, but not those of a fetch or a page walk.
 */
TANDEM_API void tandem_load(void *checker, tandem_word address);
TANDEM_API void tandem_store(void *checker, tandem_word address, int bytes, tandem_word value);
TANDEM_API void tandem_csr(void *checker, int number, tandem_word value);

/* ---- The rest is private. docs/maintainers/formats.md describes the records. */

enum { TANDEM_RETIRE = 1, TANDEM_PLACE, TANDEM_TRAP, TANDEM_CSR, TANDEM_END, TANDEM_REFUSED };
enum { TANDEM_BAD_HART, TANDEM_BAD_PRIVILEGE, TANDEM_BAD_REGISTER, TANDEM_BAD_SIZE, TANDEM_BAD_CSR };
enum { TANDEM_BATCH_WORDS = 8192, TANDEM_SPARE_WORDS = 16, TANDEM_WFI = 0x10500073 };

#define TANDEM_HEAD(type) ((tandem_word)(type) << 60)
#define TANDEM_LOADS ((tandem_word)1 << 52)
#define TANDEM_STORE_SIZE(bytes) ((tandem_word)(bytes) << 53)

struct tandem_checker {
    int file, is_socket, waits, has_stopped;
    /* As the last record of a place gave them. */
    int hart;
    tandem_word page;
    /* What the instruction under way has done so far. The first has bits of its head. */
    tandem_word accesses, load_address, store_address, stored;
    /* The words are sent once the next free one is at the end of the batch, or past it. */
    tandem_word *next, *batch_end;
    tandem_word words[TANDEM_BATCH_WORDS + TANDEM_SPARE_WORDS];
};

static inline int tandem_send(struct tandem_checker *t) {
    const char *bytes = (const char *)t->words;
    size_t left = (size_t)(t->next - t->words) * sizeof(tandem_word);

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    for (tandem_word *word = t->words; word < t->next; word++)
        *word = __builtin_bswap64(*word);
#endif
    while (left > 0 && !t->has_stopped) {
        ssize_t count = t->is_socket ? send(t->file, bytes, left, MSG_NOSIGNAL) : write(t->file, bytes, left);
        if (count >= 0) {
            bytes += count;
            left -= (size_t)count;
        } else if (errno != EINTR) {
            if (!t->is_socket)
                perror("tandem.h: cannot write the records");
            t->has_stopped = 1;
        }
    }
    t->next = t->words;
    if (t->has_stopped)
        t->batch_end = t->words;
    return t->has_stopped;
}

/* In lockstep, Tandem answers with a byte once it has checked all that was sent, and hangs up to say stop. */
static inline int tandem_send_and_wait(struct tandem_checker *t) {
    if (!tandem_send(t) && t->waits) {
        char answer;
        ssize_t count;
        do {
            count = recv(t->file, &answer, 1, 0);
        } while (count < 0 && errno == EINTR);
        t->has_stopped = count != 1;
    }
    return t->has_stopped;
}

/* Has Tandem report an argument that no record can hold. */
static inline int tandem_refuse(struct tandem_checker *t, int argument, int value) {
    *t->next++ = TANDEM_HEAD(TANDEM_REFUSED) | (tandem_word)argument;
    *t->next++ = (tandem_word)value;
    tandem_send(t);
    t->batch_end = t->words;
    return t->has_stopped = 1;
}

static inline int tandem_connect(const char *path) {
    struct sockaddr_un address;
    int file = strlen(path) < sizeof address.sun_path ? socket(AF_UNIX, SOCK_STREAM, 0) : -1;

    if (file < 0)
        return -1;
    memset(&address, 0, sizeof address);
    address.sun_family = AF_UNIX;
    memcpy(address.sun_path, path, strlen(path));
    if (connect(file, (struct sockaddr *)&address, sizeof address) == 0)
        return file;
    close(file);
    return -1;
}

TANDEM_API void *tandem_open(void) {
    const char *path = getenv("TANDEM_RECORDS");
    const char *lockstep = getenv("TANDEM_LOCKSTEP");
    struct tandem_checker *t;

    if (path == NULL || *path == '\0')
        return NULL;
    t = (struct tandem_checker *)calloc(1, sizeof *t);
    if (t != NULL) {
        t->file = tandem_connect(path);
        t->is_socket = t->file >= 0;
        if (!t->is_socket)
            t->file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    }
    if (t == NULL || t->file < 0) {
        fprintf(stderr, "tandem.h: cannot send records to %s: %s\n", path, strerror(errno));
        exit(2);
    }
    fcntl(t->file, F_SETFD, FD_CLOEXEC);
    t->waits = t->is_socket && lockstep != NULL && strcmp(lockstep, "1") == 0;
    t->hart = -1;
    t->page = 1;
    t->batch_end = t->words + (t->waits ? 0 : TANDEM_BATCH_WORDS);
    t->words[0] = 0x53434d45444e4154ULL; /* TANDEMCS */
    t->words[1] = TANDEM_PROTOCOL_VERSION | (tandem_word)t->waits << 32;
    t->next = t->words + 2;
    tandem_send_and_wait(t);
    return t;
}

TANDEM_API int tandem_retire(void *checker, int hart, int privilege, tandem_word pc, unsigned bits, int rd,
                             tandem_word value) {
    struct tandem_checker *t = (struct tandem_checker *)checker;
    tandem_word *next, accesses;

    if (t == NULL)
        return 0;
    if ((unsigned)privilege > 3)
        return tandem_refuse(t, TANDEM_BAD_PRIVILEGE, privilege);
    if ((unsigned)rd > 63)
        return tandem_refuse(t, TANDEM_BAD_REGISTER, rd);
    next = t->next;
    accesses = t->accesses;
    if (hart != t->hart || (pc & ~0xfffULL) != t->page) {
        if ((unsigned)hart > 7)
            return tandem_refuse(t, TANDEM_BAD_HART, hart);
        t->hart = hart;
        *next++ = TANDEM_HEAD(TANDEM_PLACE) | (tandem_word)hart;
        *next++ = t->page = pc & ~0xfffULL;
    }
    *next++ = TANDEM_HEAD(TANDEM_RETIRE) | accesses | (tandem_word)privilege << 50 | (tandem_word)rd << 44 |
              (pc & 0xfff) << 32 | ((bits & 3) == 3 ? bits : bits & 0xffff);
    *next = value;
    next += rd != 0;
    if (accesses != 0) {
        if (accesses & TANDEM_LOADS)
            *next++ = t->load_address;
        if (accesses & ~TANDEM_LOADS) {
            *next++ = t->store_address;
            *next++ = t->stored;
        }
        t->accesses = 0;
    }
    t->next = next;
    /* After a wfi the emulator may sleep, and Tandem should not be left waiting for what it has already done. */
    return next >= t->batch_end || bits == TANDEM_WFI ? tandem_send_and_wait(t) : 0;
}

TANDEM_API int tandem_trap(void *checker, int hart, tandem_word cause, tandem_word epc, tandem_word tval) {
    struct tandem_checker *t = (struct tandem_checker *)checker;

    if (t == NULL)
        return 0;
    if ((unsigned)hart > 7)
        return tandem_refuse(t, TANDEM_BAD_HART, hart);
    t->accesses = 0;
    *t->next++ = TANDEM_HEAD(TANDEM_TRAP) | (tandem_word)hart;
    *t->next++ = cause;
    *t->next++ = epc;
    *t->next++ = tval;
    return t->next >= t->batch_end ? tandem_send_and_wait(t) : 0;
}

TANDEM_API void tandem_load(void *checker, tandem_word address) {
    struct tandem_checker *t = (struct tandem_checker *)checker;

    if (t != NULL) {
        t->accesses |= TANDEM_LOADS;
        t->load_address = address;
    }
}

TANDEM_API void tandem_store(void *checker, tandem_word address, int bytes, tandem_word value) {
    struct tandem_checker *t = (struct tandem_checker *)checker;

    if (t == NULL)
        return;
    if (bytes != 1 && bytes != 2 && bytes != 4 && bytes != 8) {
        tandem_refuse(t, TANDEM_BAD_SIZE, bytes);
        return;
    }
    t->accesses = (t->accesses & TANDEM_LOADS) | TANDEM_STORE_SIZE(bytes);
    t->store_address = address;
    t->stored = value & ~0ULL >> (64 - 8 * bytes);
}

TANDEM_API void tandem_csr(void *checker, int number, tandem_word value) {
    struct tandem_checker *t = (struct tandem_checker *)checker;

    if (t == NULL)
        return;
    if ((unsigned)number > 0xfff) {
        tandem_refuse(t, TANDEM_BAD_CSR, number);
        return;
    }
    *t->next++ = TANDEM_HEAD(TANDEM_CSR) | (tandem_word)number;
    *t->next++ = value;
    if (t->next >= t->words + TANDEM_BATCH_WORDS)
        tandem_send_and_wait(t);
}

TANDEM_API void tandem_close(void *checker) {
    struct tandem_checker *t = (struct tandem_checker *)checker;

    if (t != NULL) {
        *t->next++ = TANDEM_HEAD(TANDEM_END);
        tandem_send(t);
        close(t->file);
        free(t);
    }
}

#endif
