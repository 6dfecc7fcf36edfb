// LD_PRELOAD library: gives a process the I2C and GPIO files of the board that board.js runs.
//
// The board's folder ($TOF_RIG) mirrors those paths, for listings and fixed attributes. An open live
// file is a socket to the board, which thus sees every close and exit, and wakes pollers through it.
// The socket's own name says what it is, so there is no table here to lock or to keep in step.
// Calls travel on one more socket per thread.
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) ({ static void *next; (typeof(name) *)(next ?: (next = dlsym(RTLD_NEXT, #name))); })
#define LAST_ARGUMENT(type, after) ({ va_list v; va_start(v, after); type last = va_arg(v, type); va_end(v); last; })
#define TAG "\0tof-rig"
#define MAX_MESSAGE 8192
#define OWN_ADDRESS 0xffff // the one set by I2C_SLAVE

// The protocol; protocol.js holds its other half. Times are CLOCK_MONOTONIC in ms.
enum { OPEN, REQUEST_LINES, READ, WRITE, SEEK, IOCTL, TRANSFER };
struct request { uint32_t op, file, arg, length; double number, called_at; };
struct reply { int32_t result; uint32_t length, again, drain; double until; };

enum { NOT_OURS, ATTRIBUTE, DEVICE, LINES };
struct file { uint32_t kind, id; };
struct name { sa_family_t family; char tag[sizeof TAG + 1]; struct file file; };

static const char *folder;
static pthread_key_t thread_end;
static __thread int channel;
static __thread pid_t channel_owner;

static void close_channel(void *unused) { close(channel); }

__attribute__((constructor)) static void start(void) {
  if (getenv("TOF_RIG")) folder = strdup(getenv("TOF_RIG"));
  pthread_key_create(&thread_end, close_channel);
}

static int fail(int code) {
  errno = code;
  return -1;
}

// Talking to the board

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1e3 + t.tv_nsec / 1e6;
}

static void sleep_until(double ms) {
  if (ms <= now()) return;
  struct timespec t = { ms / 1e3, (int64_t)(ms * 1e6) % 1000000000 };
  int slack = prctl(PR_GET_TIMERSLACK);
  prctl(PR_SET_TIMERSLACK, 1); // the default is two bytes' time on the wire
  while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &t, NULL) == EINTR) {}
  prctl(PR_SET_TIMERSLACK, slack);
}

static int dial(int fd) {
  struct sockaddr_un to = { AF_UNIX };
  snprintf(to.sun_path, sizeof to.sun_path, "%s/socket", folder);
  return TEMP_FAILURE_RETRY(connect(fd, (void *)&to, sizeof to));
}

static int receive(int fd, char *into, size_t length) {
  for (ssize_t got; length; into += got, length -= got)
    if ((got = TEMP_FAILURE_RETRY(recv(fd, into, length, 0))) <= 0) return -1;
  return 0;
}

// One call. The board keeps no fine timers: it says how long to sleep, and whether to ask again.
static int exchange(int via, int fd, struct request request, const void *in, void *out) {
  struct iovec parts[] = { { &request, sizeof request }, { (void *)in, request.length } };
  struct msghdr message = { .msg_iov = parts, .msg_iovlen = 2 };
  struct reply reply;
  request.called_at = now();
  do {
    if (TEMP_FAILURE_RETRY(sendmsg(via, &message, MSG_NOSIGNAL)) < 0) return fail(ENODEV);
    if (receive(via, (char *)&reply, sizeof reply) || receive(via, out, reply.length)) return fail(ENODEV);
    sleep_until(reply.until);
  } while (reply.again);
  if (reply.drain) recv(fd, &(char){ 0 }, 1, MSG_DONTWAIT);
  return reply.result < 0 ? fail(-reply.result) : reply.result;
}

static int call(int fd, struct request request, const void *in, void *out) {
  if (channel_owner != getpid()) { // a new thread, or the child of a fork
    int fresh = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fresh < 0) return -1;
    channel = dial(fresh) ? -1 : fcntl(fresh, F_DUPFD_CLOEXEC, 100); // clear of a shell's redirections
    close(fresh);
    if (channel < 0) return fail(ENODEV);
    channel_owner = getpid();
    pthread_setspecific(thread_end, &channel);
  }
  return exchange(channel, fd, request, in, out);
}

// Makes the socket that stands for an open file. Its inode number is its id.
static int new_file(int kind, int flags, struct request request, const void *in) {
  int fd = socket(AF_UNIX, SOCK_STREAM | (flags & O_CLOEXEC ? SOCK_CLOEXEC : 0), 0);
  struct stat64 status;
  if (fd < 0 || REAL(fstat64)(fd, &status)) return -1;
  struct name name = { AF_UNIX, TAG, { kind, status.st_ino } };
  request.number = name.file.id;
  if (bind(fd, (void *)&name, sizeof name) || dial(fd)) errno = ENODEV;
  else if (exchange(fd, fd, request, in, NULL) == 0) return fd;
  int code = errno;
  close(fd);
  return fail(code);
}

static struct file file_of(int fd) {
  struct name name = { 0 };
  int saved = errno;
  if (folder) getsockname(fd, (void *)&name, &(socklen_t){ sizeof name });
  errno = saved;
  return name.family == AF_UNIX && !memcmp(name.tag, TAG, sizeof TAG) ? name.file : (struct file){ NOT_OURS };
}

// Paths

static int is_ours(const char *path) {
  static const char *prefixes[] = {
    "/dev/i2c-", "/dev/gpiochip", "/sys/class/gpio", "/sys/bus/gpio", "/sys/bus/i2c", "/sys/bus/platform", "/sys/bus/amba",
    "/proc/device-tree", "/sys/devices/system/cpu/cpufreq", NULL
  };
  for (int i = 0; folder && path && prefixes[i]; i++)
    if (!strncmp(path, prefixes[i], strlen(prefixes[i]))) return 1;
  return 0;
}

static int is_listed(const char *path) {
  return is_ours(path) || (folder && (!strcmp(path, "/dev") || !strcmp(path, "/dev/")));
}

static const char *in_folder(const char *path, char *buffer) {
  snprintf(buffer, PATH_MAX, "%s%s", folder, path);
  return buffer;
}

#define MIRRORED(type, name, test, parameters, ...) \
  type name parameters { \
    char buffer[PATH_MAX]; \
    if (test(path)) path = in_folder(path, buffer); \
    return REAL(name)(__VA_ARGS__); \
  }
#define SCANDIR(name, entry) MIRRORED(int, name, is_listed, (const char *path, struct entry ***list, \
  int (*keep)(const struct entry *), int (*order)(const struct entry **, const struct entry **)), path, list, keep, order)

MIRRORED(int, access, is_ours, (const char *path, int mode), path, mode)
MIRRORED(int, faccessat, is_ours, (int at, const char *path, int mode, int flags), at, path, mode, flags)
MIRRORED(int, stat, is_ours, (const char *path, struct stat *out), path, out)
MIRRORED(int, stat64, is_ours, (const char *path, struct stat64 *out), path, out)
MIRRORED(int, lstat, is_ours, (const char *path, struct stat *out), path, out)
MIRRORED(int, lstat64, is_ours, (const char *path, struct stat64 *out), path, out)
MIRRORED(int, statx, is_ours, (int at, const char *path, int flags, unsigned mask, struct statx *out), at, path, flags, mask, out)
MIRRORED(ssize_t, readlink, is_ours, (const char *path, char *out, size_t size), path, out, size)
MIRRORED(DIR *, opendir, is_listed, (const char *path), path)
SCANDIR(scandir, dirent)
SCANDIR(scandir64, dirent64)

// libuv calls statx this way, and would take file I/O past libc with io_uring.
long syscall(long number, ...) {
  char buffer[PATH_MAX];
  long a[6];
  va_list v;
  va_start(v, number);
  for (int i = 0; i < 6; i++) a[i] = va_arg(v, long);
  va_end(v);
  if (folder && number == SYS_io_uring_setup) return fail(ENOSYS);
  if (number == SYS_statx && is_ours((char *)a[1])) a[1] = (long)in_folder((char *)a[1], buffer);
  return REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

static int open_ours(const char *path, int flags) {
  char buffer[PATH_MAX];
  int kind = path[1] == 's' ? ATTRIBUTE : DEVICE;
  int fd = new_file(kind, flags, (struct request){ OPEN, 0, flags, strlen(path) }, path);
  if (fd >= 0 || errno != ENOENT) return fd;
  // Not live: a folder, a fixed attribute, or nothing.
  if (REAL(access)(in_folder(path, buffer), F_OK)) return -1;
  return flags & O_ACCMODE ? fail(EACCES) : REAL(open)(buffer, flags & ~O_TRUNC, 0);
}

#define OPENS(name, parameters, ...) \
  int name parameters { return is_ours(path) ? open_ours(path, flags) : REAL(name)(__VA_ARGS__); }

OPENS(open, (const char *path, int flags, ...), path, flags, LAST_ARGUMENT(int, flags))
OPENS(open64, (const char *path, int flags, ...), path, flags, LAST_ARGUMENT(int, flags))
OPENS(openat, (int at, const char *path, int flags, ...), at, path, flags, LAST_ARGUMENT(int, flags))
OPENS(openat64, (int at, const char *path, int flags, ...), at, path, flags, LAST_ARGUMENT(int, flags))
OPENS(__open_2, (const char *path, int flags), path, flags)
OPENS(__open64_2, (const char *path, int flags), path, flags)

// Open files. An offset of -1 stands for the file's own position.

static ssize_t read_ours(int fd, struct file file, void *out, size_t size, off64_t offset) {
  const size_t event = sizeof(struct gpio_v2_line_event);
  if (file.kind != LINES) return call(fd, (struct request){ READ, file.id, size < MAX_MESSAGE ? size : MAX_MESSAGE, 0, offset }, NULL, out);
  if (offset >= 0) return fail(ESPIPE);
  if (size < event) return fail(EINVAL);
  return recv(fd, out, size - size % event, 0) ?: fail(ENODEV);
}

static ssize_t write_ours(int fd, struct file file, const void *in, size_t size) {
  return call(fd, (struct request){ WRITE, file.id, 0, size < MAX_MESSAGE ? size : MAX_MESSAGE }, in, NULL);
}

static int seek_ours(int fd, struct file file, off64_t offset, int whence) {
  return call(fd, (struct request){ SEEK, file.id, whence, 0, offset }, NULL, NULL);
}

#define ON_FILE(type, name, parameters, ours, ...) \
  type name parameters { \
    struct file file = file_of(fd); \
    return file.kind ? ours : REAL(name)(__VA_ARGS__); \
  }

ON_FILE(ssize_t, read, (int fd, void *p, size_t n), read_ours(fd, file, p, n, -1), fd, p, n)
ON_FILE(ssize_t, pread, (int fd, void *p, size_t n, off_t at), read_ours(fd, file, p, n, at), fd, p, n, at)
ON_FILE(ssize_t, pread64, (int fd, void *p, size_t n, off64_t at), read_ours(fd, file, p, n, at), fd, p, n, at)
ON_FILE(ssize_t, write, (int fd, const void *p, size_t n), write_ours(fd, file, p, n), fd, p, n)
ON_FILE(ssize_t, pwrite, (int fd, const void *p, size_t n, off_t at), write_ours(fd, file, p, n), fd, p, n, at)
ON_FILE(ssize_t, pwrite64, (int fd, const void *p, size_t n, off64_t at), write_ours(fd, file, p, n), fd, p, n, at)
ON_FILE(off_t, lseek, (int fd, off_t at, int whence), seek_ours(fd, file, at, whence), fd, at, whence)
ON_FILE(off64_t, lseek64, (int fd, off64_t at, int whence), seek_ours(fd, file, at, whence), fd, at, whence)
// Hide the socket, or net.Socket would accept a descriptor that it refuses on a Pi.
ON_FILE(int, fstat64, (int fd, struct stat64 *out), stat64("/dev/null", out), fd, out)
int __fxstat64(int version, int fd, struct stat64 *out) { return fstat64(fd, out); }

// A sysfs attribute signals with EPOLLPRI; its socket can only become readable.
int epoll_ctl(int epoll, int op, int fd, struct epoll_event *event) {
  if (op == EPOLL_CTL_DEL || !event || file_of(fd).kind != ATTRIBUTE) return REAL(epoll_ctl)(epoll, op, fd, event);
  struct epoll_event readable = { (event->events & ~EPOLLPRI) | EPOLLIN, event->data };
  return REAL(epoll_ctl)(epoll, op, fd, &readable);
}

// ioctl

// Each message travels as address, flags and length, then the bytes it writes.
static int transfer(int fd, struct file file, struct i2c_msg *messages, unsigned count) {
  if (!messages || !count || count > I2C_RDWR_IOCTL_MAX_MSGS) return fail(EINVAL);
  for (unsigned i = 0; i < count; i++) {
    if (messages[i].len > MAX_MESSAGE) return fail(EINVAL);
    if (messages[i].flags & I2C_M_RD && i < count - 1) return fail(EOPNOTSUPP); // as i2c-bcm2835
  }
  char *packed = malloc(count * (6 + MAX_MESSAGE)), *end = packed;
  for (struct i2c_msg *m = messages; m < messages + count; m++) {
    end = mempcpy(end, (uint16_t[]){ m->addr, m->flags, m->len }, 6);
    if (!(m->flags & I2C_M_RD)) end = mempcpy(end, m->buf, m->len);
  }
  int result = call(fd, (struct request){ TRANSFER, file.id, 0, end - packed }, packed, messages[count - 1].buf);
  free(packed);
  return result;
}

// SMBus commands as plain messages, the way the kernel emulates them.
static int smbus(int fd, struct file file, struct i2c_smbus_ioctl_data *command) {
  int reads = command->read_write == I2C_SMBUS_READ, length;
  uint8_t sent[1 + I2C_SMBUS_BLOCK_MAX] = { command->command }, *data = (uint8_t *)command->data;
  struct i2c_msg messages[] = { { OWN_ADDRESS, 0, 1, sent }, { OWN_ADDRESS, I2C_M_RD } };
  switch (command->size) {
    case I2C_SMBUS_QUICK: messages[0].len = length = 0; break;
    case I2C_SMBUS_BYTE: length = reads; break;
    case I2C_SMBUS_BYTE_DATA: length = 1; break;
    case I2C_SMBUS_WORD_DATA: length = 2; break;
    case I2C_SMBUS_I2C_BLOCK_BROKEN:
    case I2C_SMBUS_I2C_BLOCK_DATA: length = *data++; break;
    default: return fail(EOPNOTSUPP);
  }
  if (length > I2C_SMBUS_BLOCK_MAX) return fail(EINVAL);
  messages[1].len = length;
  messages[1].buf = data;
  if (!reads && length) memcpy(sent + 1, data, length), messages[0].len += length;
  int read_only = reads && command->size <= I2C_SMBUS_BYTE;
  return transfer(fd, file, messages + read_only, 1 + reads - read_only) < 0 ? -1 : 0;
}

int ioctl(int fd, unsigned long wide, ...) {
  void *arg = LAST_ARGUMENT(void *, wide);
  uint32_t code = wide, size = _IOC_SIZE(code);
  struct file file = file_of(fd);
  if (!file.kind || code == FIONBIO || code == FIOCLEX || code == FIONCLEX) return REAL(ioctl)(fd, wide, arg);
  if (!arg && (size || code == I2C_FUNCS || code == I2C_RDWR || code == I2C_SMBUS)) return fail(EFAULT);
  switch (code) {
    case I2C_RDWR: return transfer(fd, file, ((struct i2c_rdwr_ioctl_data *)arg)->msgs, ((struct i2c_rdwr_ioctl_data *)arg)->nmsgs);
    case I2C_SMBUS: return smbus(fd, file, arg);
    case GPIO_V2_GET_LINE_IOCTL: {
      int lines = new_file(LINES, O_CLOEXEC, (struct request){ REQUEST_LINES, file.id, 0, size }, arg);
      return lines < 0 ? -1 : (((struct gpio_v2_line_request *)arg)->fd = lines, 0);
    }
  }
  int result = call(fd, (struct request){ IOCTL, file.id, code, size, (uintptr_t)arg }, arg, arg);
  if (code == I2C_FUNCS && result == 0)
    *(unsigned long *)arg = I2C_FUNC_I2C | I2C_FUNC_SMBUS_QUICK | I2C_FUNC_SMBUS_BYTE | I2C_FUNC_SMBUS_BYTE_DATA |
                            I2C_FUNC_SMBUS_WORD_DATA | I2C_FUNC_SMBUS_I2C_BLOCK;
  return result;
}
