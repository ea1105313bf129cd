#ifndef _KEMPE_SYSTEM_H
#define _KEMPE_SYSTEM_H

// What the library asks of the system. Internal to the library.
//
// A failure sets errno and returns -1. On bare metal these have newlib's names, under which a
// program may replace them.

#include <kempe/types.h>

struct timespec;

#ifdef __linux__
#define SYSTEM(name)
#else
#define SYSTEM(name) __asm__(#name)
#endif

int __kempe_open(const char *path, int flags, int permissions) SYSTEM(_open);
ssize_t __kempe_read(int descriptor, void *data, size_t size) SYSTEM(_read);
ssize_t __kempe_write(int descriptor, const void *data, size_t size) SYSTEM(_write);
off_t __kempe_seek(int descriptor, off_t offset, int origin) SYSTEM(_lseek);
int __kempe_close(int descriptor) SYSTEM(_close);
int __kempe_unlink(const char *path) SYSTEM(_unlink);
int __kempe_isatty(int descriptor) SYSTEM(_isatty);
int __kempe_getpid(void) SYSTEM(_getpid);
int __kempe_kill(int process, int signal) SYSTEM(_kill);
_Noreturn void __kempe_exit(int status) SYSTEM(_exit);

extern char **environ;
extern const char *__kempe_program_name;

// Steps of exit. Each is set when it first has work, so that other programs do not link it.
extern void (*__kempe_run_exit_handlers)(void);
extern void (*__kempe_flush_streams)(void);

#endif
