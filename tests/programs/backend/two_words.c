// Values that take two registers on a machine of 32 bits, and operations that small cores lack.
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define KEEP __attribute__((noipa))
#define COUNT(array) (int)(sizeof array / sizeof *array)

static const int64_t numbers[] = {
    0, 1, -1, 2, 31, 32, 33, 63, -7, 1000, INT32_MAX, INT32_MIN, 0x80000000, 0xffffffff,
    0x100000000, -0x100000000, 0x1ffffffff, 0x123456789abcdef, -0x123456789abcdef, INT64_MAX, INT64_MIN,
};
static const double reals[] = {0, -0.0, 1, -1.5, 0.1, 3e9, -2e9, 1e18, 5e-324, 1e308, 1 / 0.0, 16777217};

static uint64_t digest;

KEEP static void note(uint64_t value) { digest = (digest << 7 | digest >> 57) + value * 5 + 1; }
static void note_real(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    note(value == value ? bits : 1);
}
static void report(const char *what) {
    printf("%s %016llx\n", what, (unsigned long long)digest);
    digest = 0;
}

KEEP static void arithmetic(uint64_t a, uint64_t b) {
    note(a + b), note(a - b), note(a * b), note(a - 1), note(a - 0x80000000), note(-a);
    note(a * 10), note(a * -3), note(a * 0x100000001), note((int64_t)(int32_t)a * (int32_t)b);
    note((uint64_t)(uint32_t)a * (uint32_t)b), note((uint32_t)a * 0xfffffff5), note((uint32_t)a * 0xaaaaaaab);
    if (b) note(a / b), note(a % b);
    if (b + 1 > 1) note((int64_t)a / (int64_t)b), note((int64_t)a % (int64_t)b);
    if ((uint32_t)b + 1 > 1) note((int32_t)a / (int32_t)b), note((uint32_t)a % (uint32_t)b);
    note((int64_t)a / 8), note((int64_t)a % 16), note(a / 10);
}

KEEP static void bits(uint64_t a, unsigned n) {
    note(a << n), note(a >> n), note((int64_t)a >> n), note(a << n | a >> (-n & 63));
    note(a << 32), note(a >> 33), note((int64_t)a >> 31), note(a << 13 | a >> 51), note((int8_t)a);
    note(a | 1ull << n), note(a & ~(1ull << n)), note(a >> n & 1), note(a ^ 1ull << 40);
    uint32_t w = a, m = n & 31;
    note(w | 1u << m), note(w & ~(1u << m)), note((int32_t)(w ^ 1u << 31)), note(w >> m | w << (-m & 31));
    note(__builtin_popcountll(a)), note(__builtin_bswap64(a)), note((int32_t)__builtin_bswap32(w));
    if (a) note(__builtin_clzll(a)), note(__builtin_ctzll(a));
    if (w) note(__builtin_clz(w)), note(__builtin_ctz(w));
}

KEEP static void order(int64_t a, int64_t b) {
    uint64_t x = a, y = b;
    note((a < b) | (a <= b) << 1 | (x > y) << 2 | (x >= y) << 3 | (a == b) << 4 | (a > -1) << 5);
    if (a < b) note(1);
    if (x <= y) note(2);
    if (a > 0xffffffff) note(3);
    if (x >= 0x100000000) note(4);
    note(a < b ? a : b), note(x > y ? x : y), note(a < 0 ? -x : x), note((int32_t)a < (int32_t)b ? (int32_t)b : (int32_t)a);
    int64_t wide;
    int32_t word;
    note(__builtin_mul_overflow(a, b, &wide)), note(wide), note(__builtin_add_overflow(x, b, &wide));
    note(__builtin_mul_overflow((int32_t)a, (int32_t)b, &word)), note(word);
}

KEEP static int64_t choose(int64_t a) {
    int64_t result = a;
    switch (a) {
    case 0 ... 2: result = 0x500000000; break;
    case -1: case 0xffffffff: break;
    case INT32_MAX - 1 ... 0x80000001: result = -5; break;
    case INT64_MIN ... -0x100000000: result = 7; break;
    case 0x100000000: result = 9; break;
    default: result = a ^ 0x55;
    }
    return result;
}

KEEP static void real(double a, double b) {
    float x = a, y = b;
    note_real(a + b), note_real(a - b), note_real(a * b), note_real(a / b), note_real(-a), note_real(__builtin_fabs(a));
    note_real(x + y), note_real(x * y), note_real(x / y), note_real(a < b ? x : b);
    note((a < b) | (a <= b) << 1 | (a != b) << 2 | (x > y) << 3 | (x / y >= 0) << 4 | (a / b == a / b) << 5);
    if (a >= 0 && a < 4e9) note((uint32_t)a), note((uint64_t)x);
    if (a > -9e18 && a < 9e18) note((int64_t)a);
}

// The last arguments straddle the registers and the stack, in each convention.
KEEP static double spread(int a, int b, int c, int d, int e, double f, int64_t g, double h, double i, double j,
                          double k, double l, double m, double n, double o, double p, float q) {
    return a + b + c + d + e + f + g + h + 2 * i + 3 * j + 4 * k + 5 * l + 6 * m + 7 * n + 8 * o + 9 * p + q;
}

KEEP static void variadic(int first, ...) {
    va_list list;
    va_start(list, first);
    for (int i = 0; i < 3; i++) note_real(va_arg(list, double)), note(va_arg(list, int)), note(va_arg(list, int64_t));
    va_end(list);
}

struct __attribute__((packed)) odd { char c; double d; int64_t n; };

KEEP static void move_odd(struct odd *to, const struct odd *from) { to->d = from->d * 2, to->n = from->n + 1; }

int main(void) {
    for (int i = 0; i < COUNT(numbers); i++)
        for (int j = 0; j < COUNT(numbers); j++) arithmetic(numbers[i], numbers[j]);
    report("arithmetic");
    for (int i = 0; i < COUNT(numbers); i++)
        for (int j = 0; j < 8; j++) bits(numbers[i], numbers[j] & 63);
    report("bits");
    for (int i = 0; i < COUNT(numbers); i++)
        for (int j = 0; j < COUNT(numbers); j++) order(numbers[i], numbers[j]);
    report("order");
    for (int i = 0; i < COUNT(numbers); i++) {
        int64_t n = numbers[i];
        note(choose(n)), note_real(n), note_real((uint64_t)n), note_real((float)n), note_real((uint32_t)n);
    }
    report("switch and conversions");
    for (int i = 0; i < COUNT(reals); i++)
        for (int j = 0; j < COUNT(reals); j++) real(reals[i], reals[j]);
    report("reals");
    note_real(spread(1, 2, 3, 4, 5, 6.5, 1ll << 40, 8.1, 9, 10, 11, 12, 13, 14, 15.3, 16.7, 17.5f));
    variadic(0, 0.1, 2, numbers[17], 4.3, 5, numbers[18], 7.7, 8, numbers[19]);
    struct odd from = {1, 0.3, 0x1ffffffff}, to;
    move_odd(&to, &from);
    note_real(to.d), note(to.n);
    report("calls");
    return 0;
}
