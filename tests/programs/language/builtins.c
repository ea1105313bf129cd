// Builtins, and the library functions that become instructions.
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECKED(type, a, b) do { \
    type sum, difference, product; \
    int flags = __builtin_add_overflow(a, b, &sum) * 100 + __builtin_sub_overflow(a, b, &difference) * 10 \
        + __builtin_mul_overflow(a, b, &product); \
    printf("%03d %ld %ld %ld\n", flags, (long)sum, (long)difference, (long)product); \
} while (0)

enum { LOG = 31 - __builtin_clz(1000), SWAPPED = __builtin_bswap16(0x1234) };

int main(void) {
    volatile unsigned word = 0x00f0a000;
    volatile unsigned long long wide = 0x0000100000000700;
    printf("%d %d %d %d %d %d\n", __builtin_clz(word), __builtin_ctz(word), __builtin_popcount(word),
        __builtin_parity(word), __builtin_ffs(word), __builtin_ffs(word & 1));
    printf("%d %d %d %d %x\n", __builtin_clzll(wide), __builtin_ctzll(wide), __builtin_popcountl(wide >> 32) + __builtin_popcount(wide), LOG, SWAPPED);
    printf("%x %x %llx\n", __builtin_bswap16(word), __builtin_bswap32(word), (unsigned long long)__builtin_bswap64(wide));

    CHECKED(int, INT_MAX, 1);
    CHECKED(int, INT_MIN, -1);
    CHECKED(unsigned, 1, 2);
    CHECKED(signed char, 100, -28);
    CHECKED(long, LONG_MIN, -1);
    CHECKED(long, ULONG_MAX, -1);
    CHECKED(long, LONG_MAX + 1ul, -1);
    CHECKED(unsigned long, ULONG_MAX, ULONG_MAX);
    CHECKED(unsigned long, -3, -4);

    int calls = 0;
    if (__builtin_expect(word != 0 && ++calls, 0)) calls += __builtin_expect(10, 1);
    if (calls != 11) __builtin_unreachable();
    printf("%d %d %zu\n", __builtin_constant_p(3 * 4), __builtin_constant_p(word),
        sizeof __builtin_choose_expr(0, 'a', 2.0));

    char text[16] = "abcdefghijklmno";
    float number;
    memcpy(&number, &(unsigned){0x40490fdb}, sizeof number);
    memmove(text + 1, text, 8);
    puts(memset(memcpy(text + 10, "XYZ", 3), '-', 1));
    printf("%s %g %d %ld\n", text, number, abs(-calls), labs(calls));
    printf("a plain line\n"), printf("%s\n", "100%"), printf("100%%\n"), printf("cut\n\0off");
    return printf("counted\n");
}
