// The interrupt controller. It offers each device's interrupt to every hart, and one claims it.
#pragma once

void plic_init(void);
void plic_init_hart(void);
void plic_interrupt(void);
