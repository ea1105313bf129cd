// Provides: __kempe_system __kempe_open __kempe_read __kempe_write __kempe_seek __kempe_close
// Provides: __kempe_unlink __kempe_isatty __kempe_getpid __kempe_kill __kempe_exit _exit
// Provides: remove rename clock_gettime

#include <errno.h>
#include <kempe/linux.h>
#include <kempe/system.h>

enum { GET_TERMINAL_SETTINGS = 0x5401, REMOVE_DIRECTORY = 0x200 };
enum { LARGE_FILE = __SIZEOF_LONG__ == 8 ? 0 : 0100000 };

static long checked(long result) {
    if (!is_failure(result)) return result;
    errno = (int)-result;
    return -1;
}

long __kempe_system(long number, long a, long b, long c, long d) {
    return checked(__kempe_syscall(a, b, c, d, 0, 0, number));
}

int __kempe_open(const char *path, int flags, int permissions) {
    return (int)__kempe_system(SYS_OPENAT, CURRENT_DIRECTORY, (long)path, flags | LARGE_FILE, permissions);
}

ssize_t __kempe_read(int descriptor, void *data, size_t size) {
    return __kempe_system(SYS_READ, descriptor, (long)data, size, 0);
}

ssize_t __kempe_write(int descriptor, const void *data, size_t size) {
    return __kempe_system(SYS_WRITE, descriptor, (long)data, size, 0);
}

off_t __kempe_seek(int descriptor, off_t offset, int origin) {
    if (sizeof(long) == 8) return __kempe_system(SYS_LSEEK, descriptor, offset, origin, 0);
    off_t position = -1;
    checked(__kempe_syscall(descriptor, offset >> 32, offset, (long)&position, origin, 0, SYS_LSEEK));
    return position;
}

int __kempe_close(int descriptor) {
    return (int)__kempe_system(SYS_CLOSE, descriptor, 0, 0, 0);
}

int __kempe_unlink(const char *path) {
    return (int)__kempe_system(SYS_UNLINKAT, CURRENT_DIRECTORY, (long)path, 0, 0);
}

int __kempe_isatty(int descriptor) {
    long long settings[8];
    return __kempe_system(SYS_IOCTL, descriptor, GET_TERMINAL_SETTINGS, (long)settings, 0) == 0;
}

int __kempe_getpid(void) {
    return (int)__kempe_system(SYS_GETPID, 0, 0, 0, 0);
}

int __kempe_kill(int process, int signal) {
    return (int)__kempe_system(SYS_KILL, process, signal, 0, 0);
}

void __kempe_exit(int status) {
    for (;;) __kempe_syscall(status, 0, 0, 0, 0, 0, SYS_EXIT_GROUP);
}

_Noreturn void _exit(int status) {
    __kempe_exit(status);
}

int remove(const char *path) {
    int result = __kempe_unlink(path);
    if (result == 0 || errno != EISDIR) return result;
    return (int)__kempe_system(SYS_UNLINKAT, CURRENT_DIRECTORY, (long)path, REMOVE_DIRECTORY, 0);
}

int rename(const char *from, const char *to) {
    long here = CURRENT_DIRECTORY;
    return (int)__kempe_system(SYS_RENAMEAT2, here, (long)from, here, (long)to);
}

int clock_gettime(int clock, struct timespec *now) {
    return (int)__kempe_system(SYS_CLOCK_GETTIME, clock, (long)now, 0, 0);
}
