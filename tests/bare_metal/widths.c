// What the library must get right whether `long` has 32 bits or 64.

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <setjmp.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

_Static_assert(sizeof(int64_t) == 8 && sizeof(intptr_t) == sizeof(void *) && sizeof(time_t) == 8, "");
_Static_assert(SIZE_MAX == (size_t)-1 && ULONG_MAX == -1UL && UINTPTR_MAX == (uintptr_t)-1, "");
_Static_assert(INT64_MIN == LLONG_MIN && UINT64_C(1) << 63 && UINT_FAST32_MAX == (uint_fast32_t)-1, "");

static char text[200];

#define PRINTS(expected, ...) (sprintf(text, __VA_ARGS__), assert(!strcmp(text, expected)))

static void integers(void) {
    PRINTS("-9223372036854775808 -5 18446744073709551615 7", "%lld %ld %" PRIu64 " %zu", LLONG_MIN, -5L, UINT64_MAX, (size_t)7);
    PRINTS("x 2.5 10000000000 1", "%4$s %3$g %2$jd %1$d", 1, (intmax_t)10000000000, 2.5, "x");
    PRINTS("ab c", "%ls %lc", L"ab", L'c');
    struct { long narrow, guard; long long wide; void *pointer; double real; } got = {.guard = 1};
    assert(sscanf("-3 -10000000000 0x10 0.1", "%ld %" SCNd64 " %p %lf", &got.narrow, (int64_t *)&got.wide, &got.pointer, &got.real) == 4);
    assert(got.narrow == -3 && got.guard == 1 && got.wide == -10000000000 && got.pointer == (void *)16 && got.real == 0.1);
    assert(strtoll("-9223372036854775808", NULL, 0) == LLONG_MIN && strtoul("-1", NULL, 0) == ULONG_MAX && errno == 0);
    assert(strtoull("18446744073709551615", NULL, 0) == ULLONG_MAX && errno == 0);
    assert(strtoull("18446744073709551616", NULL, 0) == ULLONG_MAX && errno == ERANGE);
    assert(strtol("-99999999999", NULL, 0) == (LONG_MAX > INT_MAX ? -99999999999 : LONG_MIN));
    for (unsigned long long n = 1; n; n = n > ULLONG_MAX / 3 - 9 ? 0 : 3 * n + n % 7)
        sprintf(text, "%llu", n), assert(strtoull(text, NULL, 10) == n);
    assert(rand() == 1804289383);
}

static void floats(volatile double one) {
    PRINTS("0.10000000000000001 0x1.8p+0 1e+300", "%.17g %a %g", one / 10, 1.5, strtod("1e300", NULL));
    PRINTS("0.333333333333333333333333333333", "%.30Lf", one / strtold("3", NULL));
    PRINTS("-0.85220084976718879 690.77552789821368", "%.17g %.17g", sin(one * 1e22), log(one * 1e300));
    assert(llround(one * 1e15) == 1000000000000000 && fmod(one * 1e300, 7) == 1 && pow(-one, 1e10 + 1) == -1);
}

int main(void) {
    integers();
    floats(1);
    time_t late = 10000000000;
    strftime(text, sizeof text, "%F %T %s", gmtime(&late));
    assert(!strcmp(text, "2286-11-20 17:46:40 10000000000") && time(NULL) > 900000000);

    static _Atomic long long wide = UINT32_MAX;
    static _Atomic char narrow = 1;
    char expected = 3;
    assert(++wide == 1LL << 32 && atomic_fetch_or(&narrow, 2) == 1);
    assert(atomic_compare_exchange_strong(&narrow, &expected, 9) && atomic_exchange(&narrow, 0) == 9);

    static jmp_buf back;
    if (!setjmp(back)) longjmp(back, 1);
#ifdef __linux__
    FILE *file = tmpfile();
    assert(fputs("abc", file) >= 0 && !fseek(file, -2, SEEK_END) && getc(file) == 'b' && ftell(file) == 2);
    assert(!fseeko(file, 1LL << 33, SEEK_SET) && ftello(file) == 1LL << 33);
#endif
}
