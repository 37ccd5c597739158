// A pipe: a ring of bytes with one reading end and one writing end.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct pipe *pipe_create(void); // null if memory has run out
void pipe_close_end(struct pipe *pipe, bool is_writer);

// Waits for at least one byte. Returns 0 once the pipe is empty and its writing end is closed.
int64_t pipe_read(struct pipe *pipe, uint64_t address, size_t size);

// Waits until all is written, or until the reading end is closed.
int64_t pipe_write(struct pipe *pipe, uint64_t address, size_t size);
