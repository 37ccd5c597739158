# s10 is where to go on after a trap. s11, unless it is zero, asks for the mode in its low bits.
# RAM is mapped at its own address for the supervisor, and 1 GiB higher for the user.
# Each handler first reads what the trap left, since a log shows nothing that is not read.
        .balign 256
machine_vectors:
        jal zero, machine; jal zero, machine; jal zero, machine; jal zero, machine
        jal zero, machine; jal zero, machine; jal zero, machine; jal zero, machine
        jal zero, machine; jal zero, machine; jal zero, machine; jal zero, machine
machine:
        csrrs t6, mepc, zero; csrrs t6, mtval, zero; csrrs t6, mstatus, zero
        csrrs t6, mcause, zero; bge t6, zero, machine_exception
        csrrw zero, mie, zero; mret
machine_exception:
        beq s11, zero, machine_resume
        li t6, 0x21800; csrrc zero, mstatus, t6
        andi t6, s11, 3; slli t6, t6, 11; csrrs zero, mstatus, t6; li s11, 0
machine_resume:
        li t6, 0x40000000; or s10, s10, t6
        csrrs t5, mstatus, zero; srli t5, t5, 11; andi t5, t5, 3; bne t5, zero, machine_unaliased
        csrrs t5, satp, zero; blt t5, zero, machine_return
machine_unaliased:
        xor s10, s10, t6
machine_return:
        csrrw zero, mepc, s10; mret

# An interrupt for machine mode may come at any point here, and costs t6.
        .balign 256
supervisor_vectors:
        jal zero, supervisor; jal zero, supervisor; jal zero, supervisor; jal zero, supervisor
        jal zero, supervisor; jal zero, supervisor; jal zero, supervisor; jal zero, supervisor
        jal zero, supervisor; jal zero, supervisor
supervisor:
        csrrs t5, sepc, zero; csrrs t5, stval, zero; csrrs t5, sstatus, zero
        csrrs t5, scause, zero; bge t5, zero, supervisor_exception
        csrrw zero, sie, zero; sret
supervisor_exception:
        beq s11, zero, supervisor_resume
        ecall
supervisor_resume:
        csrrs t5, sepc, zero; li t4, read_tables; bgeu t5, t4, supervisor_may_return
        li s11, 5; ecall                # TSR or TVM made this handler trap
supervisor_may_return:
        li t4, 0x40000000; or s10, s10, t4
        csrrs t5, sstatus, zero; andi t5, t5, 0x100; bne t5, zero, supervisor_unaliased
        csrrs t5, satp, zero; blt t5, zero, supervisor_return
supervisor_unaliased:
        xor s10, s10, t4
supervisor_return:
        csrrw zero, sepc, s10; sret

# Loading the PTEs has their A and D bits compared while the program that set them is still the last.
read_tables:
        csrrw zero, mie, zero; li s10, tables_read
        li t0, 0x80400000; ld t1, 0(t0); ld t1, 32(t0); li t0, 0x80400ff8; ld t1, 0(t0); ld t1, 40(t0)
        li t0, 0x80402000; addi t2, t0, 96
read_leaf:
        ld t1, 0(t0); addi t0, t0, 8; bne t0, t2, read_leaf
tables_read:
        jalr zero, 0(ra)
