// Where a program starts, and a stub for each system call.
#include "abi/calls.h"

    .section .text._start, "ax"
    .globl _start
    .type _start, @function
_start:
    call main
    call exit
    .size _start, . - _start

.macro stub number, name
    .section .text.\name, "ax"
    .globl \name
    .type \name, @function
\name:
    li a7, \number
    ecall
    ret
    .size \name, . - \name
.endm

#define STUB(number, name) stub number, name;
FOR_EACH_SYSTEM_CALL(STUB)
FOR_EACH_MAPPING_CALL(STUB)
