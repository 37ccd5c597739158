#include "kernel/user_memory.h"

#include "kernel/heap.h"
#include "kernel/process.h"
#include "lib/numbers.h"
#include "lib/string.h"

// Does in software what the MMU and the fault handler do for the process. Returns where the kernel
// finds the byte at `address`, or null. The answer holds only to the end of that page.
static char *translate(uint64_t address, unsigned access) {
    struct address_space *space = &this_process()->space;
    unsigned required = access | PTE_USER;
    pte_t *entry = vm_lookup(space->table, address);

    if (entry == NULL && heap_touch(space, address))
        entry = vm_lookup(space->table, address);
    if (entry == NULL || (*entry & required) != required)
        return NULL;
    return (char *)pte_target(*entry) + address % PAGE_SIZE;
}

static size_t rest_of_page(uint64_t address) {
    return PAGE_SIZE - address % PAGE_SIZE;
}

static size_t copy(uint64_t address, char *kernel_bytes, size_t size, unsigned access) {
    size_t done = 0;

    while (done < size) {
        char *user_bytes = translate(address + done, access);
        if (user_bytes == NULL)
            break;

        size_t piece = smaller(size - done, rest_of_page(address + done));
        if (access == PTE_WRITE)
            memcpy(user_bytes, kernel_bytes + done, piece);
        else
            memcpy(kernel_bytes + done, user_bytes, piece);
        done += piece;
    }
    return done;
}

size_t copy_to_user(uint64_t address, const void *source, size_t size) {
    return copy(address, (char *)source, size, PTE_WRITE);
}

size_t copy_from_user(void *destination, uint64_t address, size_t size) {
    return copy(address, destination, size, PTE_READ);
}

bool put_user(uint64_t address, const void *source, size_t size) {
    return copy_to_user(address, source, size) == size;
}

bool get_user(void *destination, uint64_t address, size_t size) {
    return copy_from_user(destination, address, size) == size;
}

// Reads no further than the NUL, so that it touches no page which the string is not on.
bool get_user_string(char *destination, uint64_t address, size_t capacity) {
    const char *next = NULL;

    for (size_t i = 0; i < capacity; i++) {
        if (i == 0 || (address + i) % PAGE_SIZE == 0)
            next = translate(address + i, PTE_READ);
        if (next == NULL)
            return false;
        destination[i] = *next++;
        if (destination[i] == '\0')
            return true;
    }
    return false;
}
