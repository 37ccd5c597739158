#include "kernel/pipe.h"

#include "kernel/kalloc.h"
#include "kernel/scheduler.h"
#include "kernel/user_memory.h"
#include "lib/numbers.h"

enum { CAPACITY = 2048 };

struct pipe {
    struct spinlock lock;
    struct queue readers;
    struct queue writers;
    bool reader_closed;
    bool writer_closed;
    uint64_t total_read;
    uint64_t total_written;
    char ring[CAPACITY];
};

_Static_assert(sizeof(struct pipe) <= PAGE_SIZE, "a pipe lives in one page");

static size_t unread(const struct pipe *pipe) {
    return pipe->total_written - pipe->total_read;
}

struct pipe *pipe_create(void) {
    return kalloc_zeroed();
}

void pipe_close_end(struct pipe *pipe, bool is_writer) {
    spin_lock(&pipe->lock);
    if (is_writer) {
        pipe->writer_closed = true;
        wake_all(&pipe->readers);
    } else {
        pipe->reader_closed = true;
        wake_all(&pipe->writers);
    }
    bool abandoned = pipe->reader_closed && pipe->writer_closed;
    spin_unlock(&pipe->lock);

    if (abandoned)
        kfree(pipe);
}

// Bytes that cannot be delivered stay in the pipe.
static int64_t drain(struct pipe *pipe, uint64_t address, size_t size) {
    size_t done = 0;

    while (unread(pipe) == 0 && !pipe->writer_closed) {
        if (!wait_in_unless_killed(&pipe->readers, &pipe->lock))
            return -1;
    }
    while (done < size && unread(pipe) > 0) {
        size_t position = pipe->total_read % CAPACITY;
        size_t piece = smaller(size - done, smaller(unread(pipe), CAPACITY - position));
        size_t copied = copy_to_user(address + done, pipe->ring + position, piece);

        pipe->total_read += copied;
        done += copied;
        if (copied < piece)
            return short_count(done);
    }
    return done;
}

static int64_t fill(struct pipe *pipe, uint64_t address, size_t size) {
    size_t done = 0;

    while (done < size) {
        if (pipe->reader_closed)
            return -1;
        if (unread(pipe) == CAPACITY) {
            wake_all(&pipe->readers);
            if (!wait_in_unless_killed(&pipe->writers, &pipe->lock))
                return -1;
            continue;
        }

        size_t position = pipe->total_written % CAPACITY;
        size_t piece = smaller(size - done, smaller(CAPACITY - unread(pipe), CAPACITY - position));
        size_t copied = copy_from_user(pipe->ring + position, address + done, piece);

        pipe->total_written += copied;
        done += copied;
        if (copied < piece)
            return short_count(done);
    }
    return done;
}

int64_t pipe_read(struct pipe *pipe, uint64_t address, size_t size) {
    spin_lock(&pipe->lock);
    int64_t count = drain(pipe, address, size);
    wake_all(&pipe->writers);
    spin_unlock(&pipe->lock);
    return count;
}

int64_t pipe_write(struct pipe *pipe, uint64_t address, size_t size) {
    spin_lock(&pipe->lock);
    int64_t count = fill(pipe, address, size);
    wake_all(&pipe->readers);
    spin_unlock(&pipe->lock);
    return count;
}
