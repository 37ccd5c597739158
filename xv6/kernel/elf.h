// Loading a program from an ELF file.
#pragma once

#include "abi/disk_format.h"
#include "kernel/address_space.h"

// Fills an empty space with the file's segments, and sets its pc and, just past them, its break.
// Returns null, or else what is wrong. Call inside a transaction.
const char *elf_load(struct address_space *space, inode_number file);
