#include "kernel/elf.h"

#include "kernel/fs/content.h"
#include "lib/numbers.h"
#include "lib/string.h"

enum { CLASS_64_BIT = 2, KIND_EXECUTABLE = 2, MACHINE_RISCV = 243, SEGMENT_LOAD = 1 };
enum { SEGMENT_EXECUTABLE = 1 << 0, SEGMENT_WRITABLE = 1 << 1 };

// A program must leave room for the guard page and the stack.
#define PROGRAM_LIMIT (HEAP_LIMIT - 2 * PAGE_SIZE)

struct elf_header {
    char magic[4];
    uint8_t class;
    uint8_t rest_of_identity[11];
    uint16_t kind, machine;
    uint32_t version;
    uint64_t entry_point, segments_offset, sections_offset;
    uint32_t flags;
    uint16_t header_size, segment_size, segment_count;
};

struct segment {
    uint32_t kind, flags;
    uint64_t file_offset, address, physical_address, file_size, memory_size, alignment;
};

static unsigned permissions_of(const struct segment *segment) {
    return PTE_USER | PTE_READ | (segment->flags & SEGMENT_WRITABLE ? PTE_WRITE : 0) |
           (segment->flags & SEGMENT_EXECUTABLE ? PTE_EXECUTE : 0);
}

// A page that two segments share gets the permissions of both.
static char *page_for(struct address_space *space, uint64_t address, unsigned permissions) {
    pte_t *entry = vm_lookup(space->table, address);
    if (entry == NULL)
        return space_add_page(space, page_floor(address), permissions);
    *entry |= permissions;
    return pte_target(*entry);
}

static const char *load_segment(struct address_space *space, inode_number file,
                                const struct segment *segment) {
    if (segment->file_size > segment->memory_size)
        return "a segment is larger in the file than in memory";
    if (segment->address > PROGRAM_LIMIT || segment->memory_size > PROGRAM_LIMIT - segment->address)
        return "a segment lies outside user memory";
    if (segment->address < space->heap_end)
        return "segments overlap or are out of order";

    // Set first, so that a space which is given up halfway frees what it has.
    space->heap_end = segment->address + segment->memory_size;

    for (uint64_t done = 0; done < segment->memory_size;) {
        uint64_t address = segment->address + done;
        uint64_t offset = address % PAGE_SIZE;
        char *page = page_for(space, address, permissions_of(segment));
        if (page == NULL)
            return "out of memory";

        if (done < segment->file_size) {
            size_t piece = smaller(PAGE_SIZE - offset, segment->file_size - done);
            if (!content_read(file, segment->file_offset + done, page + offset, piece))
                return "the file is cut short";
        }
        done += PAGE_SIZE - offset;
    }
    return NULL;
}

const char *elf_load(struct address_space *space, inode_number file) {
    struct elf_header header;

    if (!content_read(file, 0, &header, sizeof header) || memcmp(header.magic, "\177ELF", 4) != 0)
        return "not an ELF file";
    if (header.class != CLASS_64_BIT || header.machine != MACHINE_RISCV ||
        header.kind != KIND_EXECUTABLE || header.segment_size != sizeof(struct segment))
        return "not an RV64 executable";

    for (int i = 0; i < header.segment_count; i++) {
        struct segment segment;
        uint64_t offset = header.segments_offset + i * sizeof segment;
        if (!content_read(file, offset, &segment, sizeof segment))
            return "the file is cut short";
        if (segment.kind != SEGMENT_LOAD || segment.memory_size == 0)
            continue;

        const char *problem = load_segment(space, file, &segment);
        if (problem != NULL)
            return problem;
    }

    pte_t *entry = vm_lookup(space->table, header.entry_point);
    if (entry == NULL || !(*entry & PTE_EXECUTE))
        return "the entry point is not in executable memory";
    space->trapframe->pc = header.entry_point;
    return NULL;
}
