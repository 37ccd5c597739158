// Moving the pages of a mapping from and to its file. Each makes its own transactions.
#pragma once

#include "kernel/mmap/mappings.h"

enum { PTE_DIRTY = 1 << 7 };

// Maps one page, with zeros where the file has ended. False if memory runs out.
bool file_pages_read(const struct mapping *mapping, uint64_t address);

// Writes the pages of a range that have been changed. The file never grows.
void file_pages_write_back(const struct mapping *mapping, uint64_t start, uint64_t end);
