// How many page tables map each page. A page from kalloc starts with one owner.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Takes room for the counts from the end of RAM, and returns the end of what is left.
uint64_t owners_init(uint64_t ram_end);

void owners_join(void *page);
bool owners_leave(void *page); // false, with nothing changed, for the last owner
bool owners_are_several(void *page);
