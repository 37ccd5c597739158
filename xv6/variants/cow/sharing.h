// Copy-on-write. After a fork both page tables map the same pages, and neither may write to them.
#pragma once

#include "kernel/vm.h"

// A bit that the hardware leaves to the kernel. It stands in for PTE_WRITE while a page is shared.
enum { PTE_WRITE_LATER = 1 << 8 };

// Maps the page of `original` in a second table. False if there is no memory for that table.
bool page_share(pagetable_t to, uint64_t address, pte_t *original);

// Makes a shared page writable, for this process alone. False if the process may not write to it
// at all, or if there is no memory for a copy.
bool page_unshare(pte_t *entry);
