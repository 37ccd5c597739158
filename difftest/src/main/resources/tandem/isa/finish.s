# The program says in both ways that it has ended, and then spins.
        li t0, tohost; li t1, 1; sd t1, 0(t0)
        li s10, spin; li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0)
spin:   jal zero, spin
