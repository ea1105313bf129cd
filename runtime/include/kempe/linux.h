#ifndef _KEMPE_LINUX_H
#define _KEMPE_LINUX_H

// Linux's system calls. Internal to the library.

#ifdef __x86_64__
enum {
    SYS_READ = 0, SYS_WRITE = 1, SYS_CLOSE = 3, SYS_LSEEK = 8, SYS_MMAP = 9, SYS_MUNMAP = 11,
    SYS_IOCTL = 16, SYS_GETPID = 39, SYS_KILL = 62, SYS_CLOCK_GETTIME = 228, SYS_EXIT_GROUP = 231,
    SYS_OPENAT = 257, SYS_UNLINKAT = 263, SYS_RENAMEAT2 = 316, SYS_FCNTL = 72, SYS_DUP3 = 292
};
#else
// On RV32, SYS_LSEEK is llseek, and SYS_CLOCK_GETTIME is clock_gettime64.
enum {
    SYS_READ = 63, SYS_WRITE = 64, SYS_CLOSE = 57, SYS_LSEEK = 62, SYS_MMAP = 222, SYS_MUNMAP = 215,
    SYS_IOCTL = 29, SYS_GETPID = 172, SYS_KILL = 129, SYS_EXIT_GROUP = 94,
    SYS_OPENAT = 56, SYS_UNLINKAT = 35, SYS_RENAMEAT2 = 276, SYS_FCNTL = 25, SYS_DUP3 = 24,
    SYS_CLOCK_GETTIME = __SIZEOF_LONG__ == 8 ? 113 : 403
};
#endif

enum { CURRENT_DIRECTORY = -100, READ_AND_WRITE = 3, PRIVATE_AND_ANONYMOUS = 0x22 };

// Supplied by the compiler. A failure is the negated error number.
long __kempe_syscall(long a, long b, long c, long d, long e, long f, long number);

static inline int is_failure(long result) { return (unsigned long)result >= -4095UL; }

// The same with C's convention: a failure sets errno and returns -1.
long __kempe_system(long number, long a, long b, long c, long d);

#endif
