// Notes each load and store of the running hart: where it went, and with which value.
#pragma once

#include <stdint.h>

// QEMU's memory callback.
void access_done(unsigned id, uint32_t info, uint64_t address, void *unused);

// To be called whenever the running hart's addresses may have changed their meaning.
void access_forget_pages(void);

// QEMU 7.2 exits in the middle of a store to its test finisher. This completes the store's record.
void access_at_exit(void);
