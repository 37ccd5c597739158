#include "kernel/fs/directory.h"

#include "kernel/fs/content.h"
#include "kernel/fs/inode.h"
#include "lib/string.h"

const struct name DOT = {"."}, DOT_DOT = {".."};

static bool same_name(const char *left, const char *right) {
    return strncmp(left, right, NAME_SIZE) == 0;
}

bool name_is_dots(const char *name) {
    return same_name(name, DOT.bytes) || same_name(name, DOT_DOT.bytes);
}

// Steps through a directory's entries, vacant ones too. Past the last, `entry` is null.
struct cursor {
    inode_number directory;
    uint32_t size;
    uint32_t offset;
    const struct directory_entry *entry;
};

static struct cursor first_entry(inode_number directory) {
    uint32_t size = inode_read(directory)->size;
    return (struct cursor){directory, size, 0, size > 0 ? content_at(directory, 0) : NULL};
}

static void advance(struct cursor *cursor) {
    cursor->offset += sizeof *cursor->entry;
    if (cursor->offset >= cursor->size)
        cursor->entry = NULL;
    else if (cursor->offset % BLOCK_SIZE == 0)
        cursor->entry = content_at(cursor->directory, cursor->offset);
    else
        cursor->entry++;
}

static struct cursor seek_name(inode_number directory, const struct name *name) {
    struct cursor cursor = first_entry(directory);
    while (cursor.entry && !(cursor.entry->inode && same_name(cursor.entry->name, name->bytes)))
        advance(&cursor);
    return cursor;
}

inode_number directory_find(inode_number directory, const struct name *name) {
    struct cursor cursor = seek_name(directory, name);
    return cursor.entry ? cursor.entry->inode : 0;
}

bool directory_is_empty(inode_number directory) {
    for (struct cursor cursor = first_entry(directory); cursor.entry; advance(&cursor)) {
        if (cursor.entry->inode != 0 && !name_is_dots(cursor.entry->name))
            return false;
    }
    return true;
}

bool directory_add(inode_number directory, const struct name *name, inode_number inode) {
    struct cursor cursor = first_entry(directory);
    while (cursor.entry && cursor.entry->inode != 0)
        advance(&cursor);

    struct directory_entry *entry = content_to_change(directory, cursor.offset);
    if (entry == NULL)
        return false;
    entry->inode = inode;
    memcpy(entry->name, name->bytes, NAME_SIZE);
    content_extend(directory, cursor.offset + sizeof *entry);
    return true;
}

void directory_remove(inode_number directory, const struct name *name) {
    struct directory_entry *entry = content_to_change(directory, seek_name(directory, name).offset);
    memset(entry, 0, sizeof *entry);
}
