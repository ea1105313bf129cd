// Provides: remove rename clock_gettime __riscv_flush_icache __stack_chk_guard __stack_chk_fail

// What Linux would do for the library.

#include <errno.h>
#include <kempe/system.h>
#include <stdlib.h>
#include <sys/time.h>
#include <time.h>

int _gettimeofday(struct timeval *now, void *obsolete_zone);

int remove(const char *path) { return __kempe_unlink(path); }
int rename(const char *from, const char *to) { return errno = ENOSYS, -1; }

// All clocks but the calendar's count from the second of the first reading.
int clock_gettime(clockid_t clock, struct timespec *now) {
    static time_t epoch;
    static _Bool has_epoch;
    struct timeval time;
    if (_gettimeofday(&time, NULL)) return -1;
    if (!has_epoch) epoch = time.tv_sec, has_epoch = 1;
    *now = (struct timespec){time.tv_sec - (clock == CLOCK_REALTIME ? 0 : epoch), time.tv_usec * 1000};
    return 0;
}

int __riscv_flush_icache(void *start, void *end, unsigned long flags) {
#ifdef __riscv_zifencei
    __asm__ volatile("fence.i" : : : "memory");
#endif
    return 0;
}

// There is no source of randomness. These bytes end a string or a line, so an overrun stops at them.
unsigned long __stack_chk_guard = 0xff0d0a00;

_Noreturn void __stack_chk_fail(void) {
    static const char message[] = "*** stack smashing detected ***: terminated\n";
    __kempe_write(2, message, sizeof message - 1);
    abort();
}
