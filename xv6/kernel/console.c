#include "kernel/console.h"

#include "kernel/print.h"
#include "kernel/process.h"
#include "kernel/user_memory.h"
#include "lib/numbers.h"

enum { CAPACITY = 1024, WRITE_PIECE = 128 };
enum { END_OF_INPUT = 'D' - '@', ERASE_LINE = 'U' - '@', DELETE = 0x7f };

// The three counts only grow, except by erasing, and consumed <= finished <= typed.
static struct {
    struct spinlock lock;
    struct queue readers;
    uint64_t consumed;
    uint64_t finished; // what follows is the line being edited
    uint64_t typed;
    char ring[CAPACITY];
} input;

static bool erase_one(void) {
    if (input.typed == input.finished)
        return false;
    input.typed--;
    printf("\b \b");
    return true;
}

static bool is_full(void) {
    return input.typed - input.consumed == CAPACITY;
}

static void append(char character) {
    if (is_full())
        return;
    input.ring[input.typed++ % CAPACITY] = character;
    if (character != END_OF_INPUT)
        print_bytes(&character, 1);

    // A full ring counts as a line, or no reader could ever make room.
    if (character == '\n' || character == END_OF_INPUT || is_full()) {
        input.finished = input.typed;
        wake_all(&input.readers);
    }
}

void console_receive(char character) {
    spin_lock(&input.lock);
    if (character == '\b' || character == DELETE) {
        erase_one();
    } else if (character == ERASE_LINE) {
        while (erase_one())
            continue;
    } else {
        append(character == '\r' ? '\n' : character);
    }
    spin_unlock(&input.lock);
}

static int64_t read_line(uint64_t address, size_t size) {
    size_t done = 0;

    while (input.consumed == input.finished) {
        if (!wait_in_unless_killed(&input.readers, &input.lock))
            return -1;
    }
    while (done < size && input.consumed < input.finished) {
        char character = input.ring[input.consumed % CAPACITY];
        if (character == END_OF_INPUT) {
            if (done == 0) // otherwise it stays, to make the next read return 0
                input.consumed++;
            break;
        }
        if (!put_user(address + done, &character, 1))
            return short_count(done);
        input.consumed++;
        done++;
        if (character == '\n')
            break;
    }
    return done;
}

int64_t console_read(uint64_t address, size_t size) {
    spin_lock(&input.lock);
    int64_t count = read_line(address, size);
    spin_unlock(&input.lock);
    return count;
}

// In pieces, so that a long write neither keeps interrupts off nor outlasts a kill.
int64_t console_write(uint64_t address, size_t size) {
    size_t done = 0;

    while (done < size && !this_process()->killed) {
        char bytes[WRITE_PIECE];
        size_t piece = smaller(size - done, sizeof bytes);
        size_t copied = copy_from_user(bytes, address + done, piece);

        print_bytes(bytes, copied);
        done += copied;
        if (copied < piece)
            break;
    }
    return short_count(done);
}
