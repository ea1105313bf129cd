// What POSIX and glibc add to ISO C, and its own rarer parts.
#define _GNU_SOURCE
#include <errno.h>
#include <limits.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

_Static_assert(LONG_LONG_MIN == LLONG_MIN && ULONG_LONG_MAX == ULLONG_MAX && LONG_WIDTH == 64, "");

static int count;
static char **words, **environment;

__attribute__((constructor)) static void start(int argc, char **argv, char **envp) {
    count = argc, words = argv, environment = envp;
}

static void formats(void) {
    printf("%3$s %2$.*4$f %1$*4$d %% %5$lg %3$s\n", 7, 2.5, "three", 3, 0.25);
    printf("%b %#010b %Ld %qx\n", 5, 6, 1LL << 40, -1LL);
    char *text;
    long long large;
    int first, second;
    printf("%d", asprintf(&text, "%s-%d", "a", 12));
    printf(" %s %d", text, sscanf("1 2", "%2$d %1$d", &first, &second));
    printf(" %d %d\n", first, second);
    free(text);
    printf("%d", sscanf("5000000000", "%Ld", &large));
    printf(" %lld\n", large);
    for (int number = -1; number < 140; number += 14) puts(strerror(number));
    puts(strerror(ECONNRESET));
}

static void dates(void) {
    time_t time = 1000000000;
    struct tm date;
    char text[200];
    gmtime_r(&time, &date);
    printf("%ld %s %ld\n", date.tm_gmtoff, date.tm_zone, (long)timegm(&date));
    strftime(text, sizeof text, "%Z %k|%l %P %-d %_m %0e %^a %#b %#p %5Y %_4j %8A %-3d %Q %", &date);
    puts(text);
    date.tm_gmtoff = -12600, date.tm_zone = "NST";
    strftime(text, sizeof text, "%z %Z %#Z %EY %Od", &date);
    printf("%s %s", text, asctime_r(&date, text + 100));
}

static void variables(void) {
    static char own[] = "KEMPE_B=own";
    setenv("KEMPE_A", "one", 0);
    setenv("KEMPE_A", "two", 0);
    printf("%s", getenv("KEMPE_A"));
    putenv(own);
    setenv("KEMPE_A", "three", 1);
    printf(" %s %s", getenv("KEMPE_A"), getenv("KEMPE_B"));
    unsetenv("KEMPE_A");
    int found = 0;
    for (char **entry = environ; *entry; entry++) found += *entry == own;
    printf(" %d %d %d\n", !getenv("KEMPE_A"), found, setenv("A=B", "", 1));
}

static void strings(void) {
    static char text[] = "one,two,one", copy[16];
    printf("%td", (char *)memccpy(copy, text, ',', sizeof text) - copy);
    printf(" %td", stpncpy(copy, text + 8, 9) - copy);
    printf(" %s %s", (char *)memrchr(text, ',', 11), (char *)memmem(text, 11, "two", 3));
    printf(" %td %d\n", strchrnul(text, '?') - text, (ffs)(40));
    wchar_t wide[12];
    printf("%zu", mbstowcs(wide, text, 12));
    printf(" %zu", wcstombs(copy, wide + 4, sizeof copy));
    printf(" %s %d %d\n", copy, mblen("a", 1), mblen("", 1));
    struct lconv *conventions = localeconv();
    printf("<%s> %d\n", conventions->currency_symbol, conventions->int_n_sign_posn == CHAR_MAX);
}

static void numbers(void) {
    static volatile double values[] = {2.5, -3.5, 0.49999999999999994, -0.2, 29, 1e300};
    for (int i = 0; i < 6; i++) {
        int quotient;
        double x = values[i], rest = remquo(x, 3, &quotient);
        printf("%g %g %g %d %g\n", nearbyint(x), trunc(x), rest, quotient % 8, scalbln(x, -1L << 40));
    }
}

static void leave(void) {
    puts("quick");
    fflush(stdout);
}

int main(int argc, char **argv, char **envp) {
    printf("%d\n", count == argc && words == argv && environment == envp);
    formats();
    dates();
    variables();
    strings();
    numbers();
    atexit(abort);
    at_quick_exit(leave);
    quick_exit(3);
}
