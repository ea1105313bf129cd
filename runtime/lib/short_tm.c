// Provides: gmtime_r localtime_r mktime strftime

// For objects whose `struct tm` has only ISO C's members. Nothing beyond those may be touched.

#include <stddef.h>
#include <string.h>
#include <time.h>

enum { SHORT_SIZE = offsetof(struct tm, tm_isdst) + sizeof(int) };

void *short_gmtime_r(const time_t *, void *) __asm__("gmtime_r");
void *short_localtime_r(const time_t *, void *) __asm__("localtime_r");
time_t short_mktime(void *) __asm__("mktime");
size_t short_strftime(char *, size_t, const char *, const void *) __asm__("strftime");

static struct tm widened(const void *date) {
    struct tm whole = {.tm_zone = "UTC"};
    memcpy(&whole, date, SHORT_SIZE);
    return whole;
}

void *short_gmtime_r(const time_t *time, void *date) {
    struct tm whole;
    return gmtime_r(time, &whole) ? memcpy(date, &whole, SHORT_SIZE) : NULL;
}

void *short_localtime_r(const time_t *time, void *date) {
    return short_gmtime_r(time, date);
}

time_t short_mktime(void *date) {
    struct tm whole = widened(date);
    time_t time = mktime(&whole);
    memcpy(date, &whole, SHORT_SIZE);
    return time;
}

size_t short_strftime(char *text, size_t size, const char *format, const void *date) {
    struct tm whole = widened(date);
    return strftime(text, size, format, &whole);
}
