// Provides: __kempe_errno __kempe_system __kempe_is_terminal

#include <kempe/system.h>

enum { LAST_ERROR = 4095 };

int __kempe_errno;

long __kempe_system(long number, long a, long b, long c, long d) {
    long result = __kempe_syscall(a, b, c, d, 0, 0, number);
    if (result >= 0 || result < -LAST_ERROR) return result;
    __kempe_errno = (int)-result;
    return -1;
}

int __kempe_is_terminal(int descriptor) {
    long settings[8];
    long request = GET_TERMINAL_SETTINGS;
    return __kempe_syscall(descriptor, request, (long)settings, 0, 0, 0, SYS_IOCTL) == 0;
}
