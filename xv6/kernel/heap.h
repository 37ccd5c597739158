// Lazy allocation. sbrk only moves the break; a page gets its memory when it is first touched.
#pragma once

#include "kernel/address_space.h"

// Moves the break. Returns where it was, or -1 with nothing changed.
int64_t heap_move_break(struct address_space *space, int increment);

// Maps a page of zeros under an address that a process, or a call on its behalf, has just touched.
// False if the address is not in an untouched part of the heap, or if memory has run out.
bool heap_touch(struct address_space *space, uint64_t address);
