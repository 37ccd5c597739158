// The calls that map and unmap files.
#include "abi/mappings.h"
#include "kernel/mmap/mappings.h"
#include "kernel/syscall.h"
#include "lib/numbers.h"

static struct file *mappable_file(int descriptor) {
    if (descriptor < 0 || descriptor >= MAX_DESCRIPTORS)
        return NULL;

    struct file *file = this_process()->descriptors[descriptor];
    struct stat status;
    if (file == NULL || !file->readable)
        return NULL;
    return file_status(file, &status) && status.type == TYPE_FILE ? file : NULL;
}

// The architecture has no page that can be written and not read.
static unsigned permissions_for(int protection) {
    return (protection & PROT_READ ? PTE_READ : 0) | (protection & PROT_WRITE ? PTE_RW : 0) |
           (protection & PROT_EXEC ? PTE_EXECUTE : 0);
}

// The address in a0 is a hint, and is not taken.
int64_t sys_mmap(const struct trapframe *caller) {
    uint64_t length = caller->a1;
    int protection = (int)caller->a2;
    int sharing = (int)caller->a3;
    struct mapping mapping = {
        .file = mappable_file((int)caller->a4),
        .offset = caller->a5,
        .permissions = permissions_for(protection),
        .shared = sharing == MAP_SHARED,
    };

    if (mapping.file == NULL || length == 0 || length > HEAP_LIMIT)
        return -1;
    if ((int64_t)mapping.offset < 0 || mapping.offset % PAGE_SIZE != 0)
        return -1;
    if (protection & ~(PROT_READ | PROT_WRITE | PROT_EXEC))
        return -1;
    if (sharing != MAP_SHARED && sharing != MAP_PRIVATE)
        return -1;
    if (mapping.shared && (protection & PROT_WRITE) && !mapping.file->writable)
        return -1;
    return mappings_add(mapping, page_ceiling(length));
}

int64_t sys_munmap(const struct trapframe *caller) {
    uint64_t start = caller->a0;
    uint64_t length = caller->a1;

    if (start % PAGE_SIZE != 0 || start > HEAP_LIMIT || length == 0 || length > HEAP_LIMIT - start)
        return -1;
    return zero_if(mappings_remove(start, start + page_ceiling(length)));
}
