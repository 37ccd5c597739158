// The files that a process has mapped. They lie below the trapframe, and each page is read from its
// file when it is first touched. All but mappings_inherit work on the calling process.
#pragma once

#include "kernel/file.h"
#include "kernel/process.h"

struct mapping {
    struct file *file; // null in a vacant slot
    uint64_t start;    // these three are page-aligned
    uint64_t end;
    uint64_t offset;      // in the file, of `start`
    unsigned permissions; // as in a PTE
    bool shared;          // stores go back to the file
};

// Finds `size` bytes of room for a mapping, and returns where it starts, or -1.
int64_t mappings_add(struct mapping mapping, uint64_t size);

// False, with nothing changed, if nothing is mapped there or a hole would need one slot too many.
bool mappings_remove(uint64_t start, uint64_t end);
void mappings_remove_all(void);

void mappings_inherit(struct process *child);

// How far the heap may grow.
int64_t mappings_floor(void);

// Brings in an untouched page. False unless a mapping allows the access, and there is memory.
bool mappings_touch(uint64_t address, unsigned access);

// Reading a file waits, which a call cannot do once it holds a lock. So it first does this.
void mappings_touch_buffer(uint64_t address, size_t size, unsigned access);
