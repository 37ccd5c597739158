// Where a program starts, and a stub for each system call.
#include "abi/calls.h"

    .section .text._start, "ax"
    .globl _start
    .type _start, @function
_start:
    // The linker would shorten a call, and the debugger would still be told of the longer size.
    jal main
    jal exit
    .size _start, . - _start

// A stub is not marked as a function. The assembler would describe it to the debugger, and the
// description of a stub that the linker drops would land at address 0, on top of _start.
.macro stub number, name
    .section .text.\name, "ax"
    .globl \name
\name:
    li a7, \number
    ecall
    ret
    .size \name, . - \name
.endm

#define STUB(number, name) stub number, name;
FOR_EACH_SYSTEM_CALL(STUB)
FOR_EACH_MAPPING_CALL(STUB)
