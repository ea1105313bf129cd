// Provides: gmtime gmtime_r localtime localtime_r mktime

// The Gregorian calendar. Local time is UTC.

#include <errno.h>
#include <time.h>

enum { SECONDS_PER_DAY = 86400, DAYS_IN_400_YEARS = 146097, THURSDAY = 4 };

static long floor_divide(long a, long b) {
    return a / b - (a % b < 0);
}

static long floor_modulo(long a, long b) {
    return (a % b + b) % b;
}

// Days from the start of 1970 to the start of a month, counted from January of the year 0.
static long days_before(long month) {
    // Years start in March here, which puts leap days last.
    long year = floor_divide(month - 2, 12);
    long leap_days = floor_divide(year, 4) - floor_divide(year, 100) + floor_divide(year, 400);
    return 365 * year + leap_days + (153 * floor_modulo(month - 2, 12) + 2) / 5 - 719468;
}

struct tm *gmtime_r(const time_t *time, struct tm *result) {
    long days = floor_divide(*time, SECONDS_PER_DAY);
    int seconds = (int)floor_modulo(*time, SECONDS_PER_DAY);
    long month = 1970 * 12 + floor_divide(days * 400 * 12, DAYS_IN_400_YEARS) + 1;
    while (days_before(month) > days) month--;
    long year = floor_divide(month, 12);
    if ((int)(year - 1900) != year - 1900) {
        errno = EOVERFLOW;
        return NULL;
    }
    *result = (struct tm){
        .tm_sec = seconds % 60,
        .tm_min = seconds / 60 % 60,
        .tm_hour = seconds / 3600,
        .tm_mday = (int)(days - days_before(month) + 1),
        .tm_mon = (int)(month - 12 * year),
        .tm_year = (int)(year - 1900),
        .tm_wday = (int)floor_modulo(days + THURSDAY, 7),
        .tm_yday = (int)(days - days_before(12 * year)),
    };
    return result;
}

struct tm *gmtime(const time_t *time) {
    static struct tm shared;
    return gmtime_r(time, &shared);
}

struct tm *localtime_r(const time_t *time, struct tm *result) { return gmtime_r(time, result); }
struct tm *localtime(const time_t *time) { return gmtime(time); }

time_t mktime(struct tm *date) {
    long days = days_before(12 * (date->tm_year + 1900L) + date->tm_mon) + date->tm_mday - 1;
    time_t time = ((days * 24 + date->tm_hour) * 60 + date->tm_min) * 60 + date->tm_sec;
    return gmtime_r(&time, date) ? time : -1;
}
