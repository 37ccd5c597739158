#include "channel.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "qemu_api.h"

enum { SPINS_BEFORE_SLEEPING = 20000, SLEEP_MICROSECONDS = 50, WATCH_MICROSECONDS = 20000 };

struct shared *shared;
uint64_t *channel_cursor;
uint64_t begun;

static _Alignas(64) uint64_t slot[SLOT_WORDS];
static uint64_t holds;

void give_up(const char *what, const char *detail) {
  fprintf(stderr, "tandem plugin: %s: %s\n", what, detail);
  _exit(1);
}

void *map_file(const char *path, int protection, uint64_t *size) {
  struct stat status;
  int file = open(path, O_RDWR | O_CLOEXEC);
  if (file < 0 || fstat(file, &status) < 0)
    give_up(path, strerror(errno));
  void *memory = mmap(NULL, status.st_size, protection, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED)
    give_up(path, strerror(errno));
  close(file);
  *size = status.st_size;
  return memory;
}

// Spins and then sleeps. Yielding would give up a whole turn each time on a busy host.
static void back_off(unsigned attempt) {
  if (attempt >= SPINS_BEFORE_SLEEPING)
    usleep(SLEEP_MICROSECONDS);
}

// The ring's cache lines belong to the JVM's core. Taking them over a record at a time would stall
// every instruction, so a slot is filled here and copied whole.
static __attribute__((noinline)) void publish(void) {
  uint64_t number = shared->published;
  for (unsigned attempt = 0; number >= shared->consumed + SLOTS; attempt++)
    back_off(attempt);
  slot[0] = channel_cursor - slot;
  memcpy(shared->slots[number % SLOTS], slot, slot[0] * sizeof *slot);
  shared->begun = begun;
  shared->published++;
  channel_cursor = slot + 1;
}

void channel_commit(uint64_t *end) {
  channel_cursor = end;
  if (__builtin_expect(end > slot + SLOT_WORDS - LONGEST_RECORD, 0))
    publish();
}

// Standard input is a pipe from the JVM, so it hangs up however the JVM ends.
static void *exit_with_parent(void *unused) {
  // macOS reports a hang-up only to one who asks for input. That is QEMU's to read.
  struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
  while (poll(&input, 1, -1) < 0 ? errno == EINTR : input.revents == POLLIN)
    usleep(WATCH_MICROSECONDS);
  _exit(0);
  return unused;
}

void channel_open(const char *path) {
  uint64_t size;
  shared = map_file(path, PROT_READ | PROT_WRITE, &size);
  if (size != sizeof *shared)
    give_up(path, "the ring was made for another build of the plugin");
  channel_cursor = slot + 1;
  pthread_t watcher;
  if (pthread_create(&watcher, NULL, exit_with_parent, NULL) != 0)
    give_up("cannot start a thread", "out of resources");
}

static int raise_flag(void *flag) {
  atomic_store((atomic_bool *)flag, true);
  return false;
}

// QEMU's main loop takes console bytes and finishes disk requests. Waiting until it has read the
// pipe and then gone idle makes their interrupts arrive at this instruction in every run.
static void settle(void) {
  int unread = 0;
  while (ioctl(STDIN_FILENO, FIONREAD, &unread) == 0 && unread > 0)
    usleep(SLEEP_MICROSECONDS);
  atomic_bool idle = false;
  g_idle_add(raise_flag, &idle);
  for (unsigned attempt = 0; !atomic_load(&idle); attempt++)
    back_off(attempt);
}

void channel_await_reply(void) {
  publish();
  holds++;
  for (unsigned attempt = 0; shared->reply / 2 < holds; attempt++)
    back_off(attempt);
  if (shared->reply & REPLY_SETTLE)
    settle();
}
