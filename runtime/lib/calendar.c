// Provides: gmtime __kempe_gmtime_r localtime __kempe_localtime_r __kempe_mktime timegm

// The Gregorian calendar. Local time is UTC.

#include <errno.h>
#include <time.h>

enum { SECONDS_PER_DAY = 86400, DAYS_IN_400_YEARS = 146097, THURSDAY = 4 };

static time_t floor_divide(time_t a, time_t b) {
    return a / b - (a % b < 0);
}

static time_t floor_modulo(time_t a, time_t b) {
    return (a % b + b) % b;
}

// Days from the start of 1970 to the start of a month, counted from January of the year 0.
static time_t days_before(time_t month) {
    // Years start in March here, which puts leap days last.
    time_t year = floor_divide(month - 2, 12);
    time_t leap_days = floor_divide(year, 4) - floor_divide(year, 100) + floor_divide(year, 400);
    return 365 * year + leap_days + (153 * floor_modulo(month - 2, 12) + 2) / 5 - 719468;
}

static struct tm *break_down(const time_t *time, const char *zone, struct tm *result) {
    time_t days = floor_divide(*time, SECONDS_PER_DAY);
    int seconds = (int)floor_modulo(*time, SECONDS_PER_DAY);
    time_t month = 1970 * 12 + floor_divide(days * 400 * 12, DAYS_IN_400_YEARS) + 1;
    while (days_before(month) > days) month--;
    time_t year = floor_divide(month, 12);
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
        .tm_zone = zone,
    };
    return result;
}

static time_t normalize(struct tm *date, const char *zone) {
    time_t days = days_before(12 * (date->tm_year + (time_t)1900) + date->tm_mon) + date->tm_mday - 1;
    time_t time = ((days * 24 + date->tm_hour) * 60 + date->tm_min) * 60 + date->tm_sec;
    return break_down(&time, zone, date) ? time : -1;
}

static struct tm shared;

struct tm *gmtime_r(const time_t *time, struct tm *date) { return break_down(time, "GMT", date); }
struct tm *gmtime(const time_t *time) { return gmtime_r(time, &shared); }
time_t timegm(struct tm *date) { return normalize(date, "GMT"); }

struct tm *localtime_r(const time_t *time, struct tm *date) { return break_down(time, "UTC", date); }
struct tm *localtime(const time_t *time) { return localtime_r(time, &shared); }
time_t mktime(struct tm *date) { return normalize(date, "UTC"); }
