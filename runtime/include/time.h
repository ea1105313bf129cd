#ifndef _TIME_H
#define _TIME_H

#include <kempe/types.h>

typedef int clockid_t;

struct timespec {
    time_t tv_sec;
    long tv_nsec;
};

struct tm {
    int tm_sec, tm_min, tm_hour;
    int tm_mday, tm_mon, tm_year;
    int tm_wday, tm_yday, tm_isdst;
    long tm_gmtoff;
    const char *tm_zone;
};

#define CLOCKS_PER_SEC 1000000L
#define TIME_UTC 1
#define CLOCK_REALTIME 0
#define CLOCK_MONOTONIC 1
#define CLOCK_PROCESS_CPUTIME_ID 2
#define CLOCK_THREAD_CPUTIME_ID 3
#define CLOCK_MONOTONIC_RAW 4

time_t time(time_t *);
clock_t clock(void);
int clock_gettime(clockid_t, struct timespec *);
int timespec_get(struct timespec *, int);
double difftime(time_t, time_t);

struct tm *gmtime(const time_t *);
struct tm *localtime(const time_t *);
char *asctime(const struct tm *);
char *ctime(const time_t *);

// Under their plain names, these serve objects whose `struct tm` ends at `tm_isdst`.
struct tm *gmtime_r(const time_t *, struct tm *) __asm__("__kempe_gmtime_r");
struct tm *localtime_r(const time_t *, struct tm *) __asm__("__kempe_localtime_r");
time_t mktime(struct tm *) __asm__("__kempe_mktime");
size_t strftime(char *, size_t, const char *, const struct tm *) __asm__("__kempe_strftime");

#ifdef __KEMPE_POSIX
time_t timegm(struct tm *);
char *asctime_r(const struct tm *, char *);
char *ctime_r(const time_t *, char *);
#endif

#endif
