#include "kernel/fs/cache.h"

#include <stddef.h>

static struct cached_block blocks[CACHED_BLOCKS];
static int blocks_in_use;
static struct cached_block *newest; // heads a list in order of use, so that busy blocks come first

static struct cached_block *take_out(struct cached_block **link) {
    struct cached_block *block = *link;
    *link = block->older;
    return block;
}

static struct cached_block *put_first(struct cached_block *block) {
    block->older = newest;
    newest = block;
    return block;
}

struct cached_block *cache_find(block_number number) {
    struct cached_block **oldest_unchanged = NULL;

    for (struct cached_block **link = &newest; *link != NULL; link = &(*link)->older) {
        if ((*link)->number == number)
            return put_first(take_out(link));
        if (!(*link)->changed)
            oldest_unchanged = link;
    }

    // A transaction changes far fewer blocks than the cache holds, so there is always one to evict.
    struct cached_block *block =
        blocks_in_use < CACHED_BLOCKS ? &blocks[blocks_in_use++] : take_out(oldest_unchanged);
    block->number = number;
    block->loaded = false;
    return put_first(block);
}
