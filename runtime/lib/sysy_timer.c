// Provides: _sysy_starttime _sysy_stoptime

// SysY's timers. Each interval goes to stderr when it ends, and their total at exit.

#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static int start_line, reports_total;
static long long start_time, total_time;

static long long microseconds_now(void) {
    struct timespec now;
    return clock_gettime(CLOCK_MONOTONIC, &now) ? 0 : now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

static void report(long long microseconds) {
    long long seconds = microseconds / 1000000;
    fprintf(stderr, ": %lldH-%lldM-%lldS-%lldus\n", seconds / 3600, seconds / 60 % 60,
            seconds % 60, microseconds % 1000000);
}

static void report_total(void) {
    fprintf(stderr, "TOTAL");
    report(total_time);
}

void _sysy_starttime(int line) {
    start_line = line;
    start_time = microseconds_now();
}

void _sysy_stoptime(int line) {
    long long elapsed = start_time ? microseconds_now() - start_time : 0;
    total_time += elapsed;
    fprintf(stderr, "Timer@%04d-%04d", start_line, line);
    report(elapsed);
    if (!reports_total) reports_total = atexit(report_total) == 0;
}
