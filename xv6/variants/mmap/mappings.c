#include "kernel/mmap/mappings.h"

#include "abi/mappings.h"
#include "kernel/mmap/file_pages.h"
#include "lib/numbers.h"

// A row for each slot of the process table, which that process alone touches.
static struct mapping table[MAX_PROCESSES][MAX_MAPPINGS];

#define FOR_EACH_SLOT(each)                                                             \
    for (struct mapping *each = table[this_process()->slot], *end_ = each + MAX_MAPPINGS; \
         each < end_; each++)

static struct mapping *find_vacant(void) {
    FOR_EACH_SLOT(mapping) {
        if (mapping->file == NULL)
            return mapping;
    }
    return NULL;
}

static bool overlaps(const struct mapping *mapping, uint64_t start, uint64_t end) {
    return mapping->file != NULL && mapping->start < end && start < mapping->end;
}

static struct mapping *find_in(uint64_t start, uint64_t end) {
    FOR_EACH_SLOT(mapping) {
        if (overlaps(mapping, start, end))
            return mapping;
    }
    return NULL;
}

// The start of the highest gap that is large enough, or 0.
static uint64_t find_room(uint64_t size) {
    uint64_t heap_end = page_ceiling(this_process()->space.heap_end);

    for (uint64_t end = HEAP_LIMIT; size <= end - heap_end;) {
        struct mapping *in_the_way = find_in(end - size, end);
        if (in_the_way == NULL)
            return end - size;
        end = in_the_way->start;
    }
    return 0;
}

int64_t mappings_add(struct mapping mapping, uint64_t size) {
    struct mapping *slot = find_vacant();
    if (slot == NULL)
        return -1;

    mapping.start = find_room(size);
    mapping.end = mapping.start + size;
    if (mapping.start == 0)
        return -1;
    file_share(mapping.file); // the mapping outlives the descriptor, and the file's name
    *slot = mapping;
    return mapping.start;
}

static void move_start(struct mapping *mapping, uint64_t start) {
    mapping->offset += start - mapping->start;
    mapping->start = start;
}

// The range lies in the mapping, and reaches at least one of its ends.
static void trim(struct mapping *mapping, uint64_t start, uint64_t end) {
    if (mapping->shared)
        file_pages_write_back(mapping, start, end);
    vm_release(this_process()->space.table, start, end);

    if (start == mapping->start)
        move_start(mapping, end);
    else
        mapping->end = start;
    if (mapping->start == mapping->end) {
        file_close(mapping->file);
        mapping->file = NULL;
    }
}

static bool split(struct mapping *mapping, uint64_t address) {
    struct mapping *upper = find_vacant();
    if (upper == NULL)
        return false;

    *upper = *mapping;
    file_share(upper->file);
    move_start(upper, address);
    mapping->end = address;
    return true;
}

bool mappings_remove(uint64_t start, uint64_t end) {
    struct mapping *first = find_in(start, end);
    if (first == NULL)
        return false;
    if (first->start < start && end < first->end && !split(first, end))
        return false;

    FOR_EACH_SLOT(mapping) {
        if (overlaps(mapping, start, end))
            trim(mapping, start > mapping->start ? start : mapping->start,
                 smaller(end, mapping->end));
    }
    return true;
}

void mappings_remove_all(void) {
    mappings_remove(0, HEAP_LIMIT);
}

// The pages that were touched come with the address space.
void mappings_inherit(struct process *child) {
    struct mapping *copy = table[child->slot];

    FOR_EACH_SLOT(mapping) {
        if (mapping->file != NULL)
            file_share(mapping->file);
        *copy++ = *mapping;
    }
}

int64_t mappings_floor(void) {
    uint64_t floor = HEAP_LIMIT;

    FOR_EACH_SLOT(mapping) {
        if (mapping->file != NULL)
            floor = smaller(floor, mapping->start);
    }
    return floor;
}

static bool is_touched(uint64_t address) {
    return vm_lookup(this_process()->space.table, address) != NULL;
}

bool mappings_touch(uint64_t address, unsigned access) {
    struct mapping *mapping = find_in(address, address + 1);

    if (mapping == NULL || !(mapping->permissions & access))
        return false;
    return !is_touched(address) && file_pages_read(mapping, page_floor(address));
}

// The copy will stop at the first page that cannot be had, so this does too.
void mappings_touch_buffer(uint64_t address, size_t size, unsigned access) {
    uint64_t heap_end = this_process()->space.heap_end;
    uint64_t end = address + size;

    for (address = address > heap_end ? address : heap_end; address < end;) {
        bool is_heap = address < page_ceiling(heap_end);
        if (!is_heap && !is_touched(address) && !mappings_touch(address, access))
            return;
        address = page_floor(address) + PAGE_SIZE;
    }
}
