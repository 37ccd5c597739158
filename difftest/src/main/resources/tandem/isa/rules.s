# Rule 0 opens all up to the end of the root table, and rule 15 the rest.
        li t0, 0x20100400
        csrrw zero, pmpaddr0, t0; csrrw zero, pmpaddr1, t0; csrrw zero, pmpaddr2, t0; csrrw zero, pmpaddr3, t0
        csrrw zero, pmpaddr4, t0; csrrw zero, pmpaddr5, t0; csrrw zero, pmpaddr6, t0; csrrw zero, pmpaddr7, t0
        csrrw zero, pmpaddr8, t0; csrrw zero, pmpaddr9, t0; csrrw zero, pmpaddr10, t0; csrrw zero, pmpaddr11, t0
        csrrw zero, pmpaddr12, t0; csrrw zero, pmpaddr13, t0; li t0, -1; csrrw zero, pmpaddr15, t0
        csrrwi zero, pmpcfg0, 15; li t0, 0x1f00000000000000; csrrw zero, pmpcfg2, t0
