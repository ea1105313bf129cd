// Provides: open read write lseek close unlink isatty getpid _exit

#include <fcntl.h>
#include <kempe/system.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

int open(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    mode_t permissions = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return (int)__kempe_system(SYS_OPENAT, CURRENT_DIRECTORY, (long)path, flags, permissions);
}

ssize_t read(int descriptor, void *data, size_t size) {
    return __kempe_system(SYS_READ, descriptor, (long)data, size, 0);
}

ssize_t write(int descriptor, const void *data, size_t size) {
    return __kempe_system(SYS_WRITE, descriptor, (long)data, size, 0);
}

off_t lseek(int descriptor, off_t offset, int origin) {
    return __kempe_system(SYS_LSEEK, descriptor, offset, origin, 0);
}

int close(int descriptor) {
    return (int)__kempe_system(SYS_CLOSE, descriptor, 0, 0, 0);
}

int unlink(const char *path) {
    return (int)__kempe_system(SYS_UNLINKAT, CURRENT_DIRECTORY, (long)path, 0, 0);
}

int isatty(int descriptor) {
    long settings[8];
    return __kempe_system(SYS_IOCTL, descriptor, GET_TERMINAL_SETTINGS, (long)settings, 0) == 0;
}

pid_t getpid(void) {
    return (pid_t)__kempe_system(SYS_GETPID, 0, 0, 0, 0);
}

void _exit(int status) {
    _Exit(status);
}
