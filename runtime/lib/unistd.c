// Provides: open read write lseek close unlink isatty getpid

#include <fcntl.h>
#include <kempe/system.h>
#include <stdarg.h>
#include <unistd.h>

int open(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    mode_t permissions = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return __kempe_open(path, flags, permissions);
}

ssize_t read(int descriptor, void *data, size_t size) { return __kempe_read(descriptor, data, size); }
ssize_t write(int descriptor, const void *data, size_t size) { return __kempe_write(descriptor, data, size); }
off_t lseek(int descriptor, off_t offset, int origin) { return __kempe_seek(descriptor, offset, origin); }
int close(int descriptor) { return __kempe_close(descriptor); }
int unlink(const char *path) { return __kempe_unlink(path); }
int isatty(int descriptor) { return __kempe_isatty(descriptor); }
pid_t getpid(void) { return __kempe_getpid(); }
