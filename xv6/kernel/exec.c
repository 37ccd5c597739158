#include "kernel/exec.h"

#include "kernel/elf.h"
#include "kernel/fs/log.h"
#include "kernel/fs/path.h"
#include "kernel/print.h"
#include "kernel/process.h"
#include "lib/numbers.h"
#include "lib/string.h"

enum { STACK_ALIGNMENT = 16 };

// Lays out the top of the stack page for main(argc, argv): the strings, and argv below them.
static const char *push_arguments(struct address_space *space, char *page, uint64_t page_address,
                                  const struct arguments *arguments) {
    size_t needed = arguments->size + (arguments->count + 1) * sizeof(uint64_t);
    if (needed > PAGE_SIZE)
        return "the arguments do not fit on the stack";

    size_t text_offset = PAGE_SIZE - arguments->size;
    size_t argv_offset = (PAGE_SIZE - needed) / STACK_ALIGNMENT * STACK_ALIGNMENT;
    uint64_t *argv = (uint64_t *)(page + argv_offset); // the page's zeros supply its final null

    memcpy(page + text_offset, arguments->text, arguments->size);
    for (int i = 0; i < arguments->count; i++) {
        argv[i] = page_address + text_offset;
        text_offset += strlen(page + text_offset) + 1;
    }
    space->trapframe->a0 = arguments->count;
    space->trapframe->a1 = space->trapframe->sp = page_address + argv_offset;
    return NULL;
}

// The permissions, execute included, are those that the lab's listing of init's page table shows.
static const char *add_stack(struct address_space *space, const struct arguments *arguments) {
    uint64_t guard = page_ceiling(space->heap_end);
    uint64_t stack = guard + PAGE_SIZE;

    space->heap_start = space->heap_end = stack + PAGE_SIZE;
    if (space_add_page(space, guard, PTE_RWX) == NULL)
        return "out of memory";
    char *page = space_add_page(space, stack, PTE_RWX | PTE_USER);
    if (page == NULL)
        return "out of memory";
    return push_arguments(space, page, stack, arguments);
}

// Returns null, with the space complete, or else what is wrong, with the space gone.
static const char *build_space(struct address_space *space, inode_number file,
                               const struct arguments *arguments) {
    if (!space_create(space))
        return "out of memory";

    const char *problem = elf_load(space, file);
    if (problem == NULL)
        problem = add_stack(space, arguments);
    if (problem != NULL)
        space_destroy(space);
    return problem;
}

bool exec(const char *path, const struct arguments *arguments) {
    struct process *process = this_process();
    struct address_space space;

    transaction_begin();
    inode_number file = path_lookup(path);
    const char *problem = file ? build_space(&space, file, arguments) : NULL;
    transaction_end();

    if (problem != NULL)
        printf("exec %s: %s\n", path, problem);
    if (file == 0 || problem != NULL)
        return false;

    if (process->space.table != NULL) // init has none the first time
        space_destroy(&process->space);
    process->space = space;
    if (process->pid == INIT_PID)
        vmprint(space.table);
    return true;
}
