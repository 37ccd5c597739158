// The plugin's end of the ring: writing records with back pressure, and standing still on a hold.
#pragma once

#include "protocol.h"

extern struct shared *shared;

// Where the next record goes. There is always room for the longest.
extern uint64_t *channel_cursor;

// How many instructions the harts have begun.
extern uint64_t begun;

void channel_open(const char *path);

// Ends the record that was written up to `end`.
void channel_commit(uint64_t *end);

// Hands over all that was written, which ends in a hold, and waits for the reply.
void channel_await_reply(void);

// Maps a whole file that the JVM made.
void *map_file(const char *path, int protection, uint64_t *size);

// Ends QEMU with a message that the JVM passes on to the user.
_Noreturn void give_up(const char *what, const char *detail);
