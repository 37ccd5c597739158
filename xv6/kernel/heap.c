#include "kernel/heap.h"

#include "lib/numbers.h"

enum { HEAP_PERMISSIONS = PTE_RW | PTE_USER };

int64_t heap_move_break(struct address_space *space, int increment) {
    // Signed and 64 bits wide: a break past 4 GiB keeps its top, and one below zero does not wrap.
    int64_t old_break = space->heap_end;
    int64_t new_break = old_break + increment;

    if (new_break < (int64_t)space->heap_start)
        return -1;
    if (new_break > HEAP_LIMIT)
        return -1;

    // The page that the new break lies in is still partly in use, so it stays.
    if (new_break < old_break)
        vm_release(space->table, page_ceiling(new_break), page_ceiling(old_break));
    space->heap_end = new_break;
    return old_break;
}

// The bounds are the heap's own. The stack pointer has no say: a program may keep it anywhere.
static bool is_in_heap(const struct address_space *space, uint64_t address) {
    return address >= space->heap_start && address < space->heap_end;
}

// A mapped heap page allows both loads and stores, so one that faults cannot be mapped yet.
bool heap_touch(struct address_space *space, uint64_t address) {
    if (!is_in_heap(space, address))
        return false;
    return space_add_page(space, page_floor(address), HEAP_PERMISSIONS) != NULL;
}
