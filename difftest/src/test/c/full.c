// Preloaded into Tandem by the tests, which may lack the right to mount a small file system.
// A file whose path matches the pattern in FULL_FILES has room for FULL_AT bytes, and no more.
#define _GNU_SOURCE
#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t offset) {
  char link[64], path[PATH_MAX] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, path, sizeof path - 1) > 0 &&
      fnmatch(getenv("FULL_FILES"), path, FNM_EXTMATCH) == 0) {
    off64_t room = atoll(getenv("FULL_AT")) - offset;
    if (room <= 0) {
      errno = ENOSPC;
      return -1;
    }
    if (count > (size_t)room)
      count = room;
  }
  return syscall(SYS_pwrite64, file, bytes, count, offset);
}
