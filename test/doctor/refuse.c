// Preloaded before the rig's shim, which models neither permissions nor locks. Opening a path that starts with
// REFUSED_PATH fails as it does without permission, and with LOCKS_HELD every lock is another process's.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define REFUSING(name)                                                                      \
  int name(const char *path, int flags, ...) {                                              \
    const char *refused = getenv("REFUSED_PATH");                                           \
    if (refused && strncmp(path, refused, strlen(refused)) == 0) return errno = EACCES, -1; \
    va_list rest;                                                                           \
    va_start(rest, flags);                                                                  \
    int mode = va_arg(rest, int);                                                           \
    va_end(rest);                                                                           \
    return ((int (*)(const char *, int, ...))dlsym(RTLD_NEXT, #name))(path, flags, mode);   \
  }

REFUSING(open)
REFUSING(open64)

int flock(int fd, int operation) {
  if (getenv("LOCKS_HELD")) return errno = EWOULDBLOCK, -1;
  return ((int (*)(int, int))dlsym(RTLD_NEXT, "flock"))(fd, operation);
}
