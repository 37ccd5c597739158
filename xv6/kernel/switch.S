// void switch_context(struct context *from, const struct context *to)
//
// Suspends this kernel thread and resumes another. To each thread it looks like an ordinary call.

.macro each_preserved_register instruction, context
    \instruction ra, 0(\context)
    \instruction sp, 8(\context)
    .irp n, 0,1,2,3,4,5,6,7,8,9,10,11
    \instruction s\n, 16 + 8 * \n(\context)
    .endr
.endm

    .text
    .globl switch_context
    .type switch_context, @function
switch_context:
    each_preserved_register sd, a0
    each_preserved_register ld, a1
    ret
    .size switch_context, . - switch_context
