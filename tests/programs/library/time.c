#include <stdio.h>
#include <sys/time.h>
#include <time.h>

int main(void) {
    const time_t times[] = {0, -1, 951782400, 951868799, 1230768000, 1609459200, 1735516800,
                            4107542400, -2208988800, 253402300799};
    for (int i = 0; i < 10; i++) {
        char text[200];
        struct tm *date = gmtime(&times[i]);
        const char *format = "%A %B %C|%D %F|%g %G-W%V-%u|%U %W %w %j|%r %R %X %z%%|%c";
        printf("%zu %s|%s", strftime(text, sizeof text, format, date), text, asctime(date));
        printf("%zu %zu\n", strftime(text, 4, "%Y", date), strftime(text, 5, "%Y", date));
    }

    struct tm date = {.tm_year = 123, .tm_mon = 14, .tm_mday = -1, .tm_hour = 12, .tm_sec = -61};
    struct tm next = date;
    next.tm_mday += 2;
    printf("%g ", difftime(mktime(&next), mktime(&date)));
    printf("%d %s", date.tm_yday, asctime(&date));

    struct timespec before, after;
    struct timeval now;
    clock_gettime(CLOCK_MONOTONIC, &before);
    clock_t start = clock();
    time_t seconds = time(NULL);
    gettimeofday(&now, NULL);
    clock_gettime(CLOCK_MONOTONIC, &after);
    printf("%d %d %d\n", start >= 0 && clock() >= start, after.tv_sec >= before.tv_sec,
           now.tv_sec - seconds >= 0 && now.tv_sec - seconds < 600);
}
