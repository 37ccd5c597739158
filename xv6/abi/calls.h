// The system calls. A program puts the number in a7 and the arguments in a0 to a5, executes ecall,
// and finds the result in a0. Every failure is -1.
//
// The kernel's dispatch table and the user library's stubs are both generated from this list.
#pragma once

#define FOR_EACH_SYSTEM_CALL(CALL) \
    CALL(1, fork)                  \
    CALL(2, exit)                  \
    CALL(3, wait)                  \
    CALL(4, pipe)                  \
    CALL(5, read)                  \
    CALL(6, kill)                  \
    CALL(7, exec)                  \
    CALL(8, fstat)                 \
    CALL(9, chdir)                 \
    CALL(10, dup)                  \
    CALL(11, getpid)               \
    CALL(12, sbrk)                 \
    CALL(13, sleep)                \
    CALL(14, uptime)               \
    CALL(15, open)                 \
    CALL(16, write)                \
    CALL(17, mknod)                \
    CALL(18, unlink)               \
    CALL(19, link)                 \
    CALL(20, mkdir)                \
    CALL(21, close)

// Only the mmap variants have these. Any other kernel fails them, as it does every unknown call.
#define FOR_EACH_MAPPING_CALL(CALL) \
    CALL(22, mmap)                  \
    CALL(23, munmap)
