// Superpages in a heap. Whenever the pool is empty, ordinary pages do the same job.
#pragma once

#include "kernel/vm.h"

// How many bytes a leaf of a user's page table maps.
uint64_t leaf_size(pte_t leaf);

// Maps a superpage of zeros, if one fits between a page-aligned address and `end`, and can be had.
bool superpage_add(pagetable_t root, uint64_t address, uint64_t end, unsigned permissions);

// Maps a superpage with the same bytes as `original`, if one can be had.
bool superpage_copy(pagetable_t to, uint64_t address, pte_t original);

// If a page-aligned address lies inside a superpage, moves what is below it to ordinary pages and
// lets go of the rest. False, with nothing changed, if memory runs out.
bool superpage_cut(pagetable_t root, uint64_t end);
