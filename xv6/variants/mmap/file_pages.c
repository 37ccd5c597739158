#include "kernel/mmap/file_pages.h"

#include "kernel/fs/content.h"
#include "kernel/fs/inode.h"
#include "kernel/fs/log.h"
#include "lib/numbers.h"
#include "lib/string.h"

static uint64_t offset_of(const struct mapping *mapping, uint64_t address) {
    return mapping->offset + (address - mapping->start);
}

// How much of the page at an offset the file has.
static size_t bytes_at(inode_number inode, uint64_t offset) {
    uint32_t size = inode_read(inode)->size;
    return offset < size ? smaller(size - offset, PAGE_SIZE) : 0;
}

bool file_pages_read(const struct mapping *mapping, uint64_t address) {
    struct address_space *space = &this_process()->space;
    inode_number inode = mapping->file->inode;
    uint64_t offset = offset_of(mapping, address);

    void *page = space_add_page(space, address, mapping->permissions | PTE_USER);
    if (page == NULL)
        return false;
    transaction_begin();
    content_read(inode, offset, page, bytes_at(inode, offset));
    transaction_end();

    if (mapping->permissions & PTE_EXECUTE)
        space->prepared_harts = 0; // there is new code to fence
    return true;
}

static void write_page(inode_number inode, uint64_t offset, const char *page) {
    transaction_begin();
    size_t size = bytes_at(inode, offset);
    for (size_t done = 0; done < size; done += BLOCK_SIZE) {
        void *block = content_to_change(inode, offset + done);
        if (block != NULL)
            memcpy(block, page + done, smaller(size - done, BLOCK_SIZE));
    }
    transaction_end();
}

void file_pages_write_back(const struct mapping *mapping, uint64_t start, uint64_t end) {
    for (uint64_t address = start; address < end; address += PAGE_SIZE) {
        uint64_t offset = offset_of(mapping, address);
        if (offset >= MAX_FILE_SIZE) // a mapping may be far longer than any file
            break;

        pte_t *entry = vm_lookup(this_process()->space.table, address);
        if (entry != NULL && (*entry & PTE_DIRTY))
            write_page(mapping->file->inode, offset, pte_target(*entry));
    }
}
