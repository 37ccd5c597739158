// Where a trap lands while the hart is in the kernel. It stays on the current stack, and saves only
// what a C function may destroy. tp is left alone, since the thread may resume on another hart.

.macro each_scratch_register instruction
    .set .Loffset, 0
    .irp register, ra, t0,t1,t2,t3,t4,t5,t6, a0,a1,a2,a3,a4,a5,a6,a7
    \instruction \register, .Loffset(sp)
    .set .Loffset, .Loffset + 8
    .endr
.endm
#define FRAME_SIZE (16 * 8)

    .text
    .globl kernel_vector
    .type kernel_vector, @function
    .balign 4
kernel_vector:
    addi sp, sp, -FRAME_SIZE
    each_scratch_register sd
    call kernel_trap
    each_scratch_register ld
    addi sp, sp, FRAME_SIZE
    sret
    .size kernel_vector, . - kernel_vector
