// Provides: _open _close _lseek _unlink _isatty _getpid _kill _sbrk

// A system with a console, a heap and no files. A program may replace each of these.

#include <errno.h>
#include <kempe/system.h>

static int fail(int error) {
    errno = error;
    return -1;
}

static int is_console(unsigned descriptor) { return descriptor <= 2; }

int __kempe_open(const char *path, int flags, int permissions) { return fail(ENOSYS); }
int __kempe_unlink(const char *path) { return fail(ENOSYS); }
int __kempe_close(int descriptor) { return is_console(descriptor) ? 0 : fail(EBADF); }
off_t __kempe_seek(int descriptor, off_t offset, int origin) { return fail(is_console(descriptor) ? ESPIPE : EBADF); }
int __kempe_isatty(int descriptor) { return is_console(descriptor); }
int __kempe_getpid(void) { return 1; }

int __kempe_kill(int process, int signal) {
    if (signal) __kempe_exit(128 + signal);
    return 0;
}

// The heap leaves this much to a stack that grows towards it.
enum { STACK_MARGIN = 512 };

extern char __kempe_heap_start[], __kempe_heap_end[];

void *_sbrk(long increment) {
    static size_t used;
    size_t start = (size_t)__kempe_heap_start, end = (size_t)__kempe_heap_end;
    size_t stack = (size_t)__builtin_frame_address(0);
    if (stack > start && stack - STACK_MARGIN < end) end = stack - STACK_MARGIN;
    size_t top = start + used, room = end > top ? end - top : 0;
    if (increment < 0 ? -(size_t)increment > used : (size_t)increment > room) return (void *)(long)fail(ENOMEM);
    used += increment;
    return (void *)top;
}
