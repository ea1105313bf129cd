// Both formats give these results, so none shows more than 64 bits.
#include <float.h>
#include <stdarg.h>
#include <stdio.h>

typedef long double wide;

// Two doubles hold 64 bits exactly.
static void show(const char *what, wide x) {
    double high = x;
    printf("%s %a %a\n", what, high, high - high == 0 ? (double)(x - high) : 0);
}

static const wide big = 0x1p63L + 1, table[] = {1.5L, -2, [3] = 18446744073709551615u};
static wide derived = (0x1p63L + 1) * 2 - 3 + 1.5f * 2, chosen = 0.5L ? -__builtin_fabsl(-3) : 1;
static struct __attribute__((packed)) { char tag; wide value; } packed = {'p', 0x1.0000000000000002p0L};
_Static_assert((int)2.9L == 2, "a cast of a constant is an integer constant");
static int facts = (1 + LDBL_EPSILON > 1) + (1 + LDBL_EPSILON / 2 == 1) + __builtin_isinf(LDBL_MAX * 2);

struct pair { wide first; int second; };
struct single { wide only; };

static wide mixed(int a, wide b, double c, wide d, float e) { return a - b * c + d / e; }
static struct single doubled(struct single s, struct pair p) { return (struct single){s.only * p.second + p.first}; }
static wide old(x, n) wide x; { return n ? x + old(x, n - 1) : 0; }

static wide sum(int count, ...) {
    va_list list;
    va_start(list, count);
    wide total = 0;
    while (count--) {
        total += va_arg(list, int);
        total += va_arg(list, wide);
    }
    va_end(list);
    return total;
}

static wide shared;
static wide clobber(void) { return shared = 100; }

static void classify(wide x) {
    printf("%d %d %d %d %d %d %d\n", __builtin_fpclassify(0, 1, 2, 3, 4, x), __builtin_isnan(x) != 0,
           __builtin_isinf_sign(x), __builtin_isfinite(x) != 0, __builtin_signbit(x) != 0, !x, __builtin_isgreater(x, 0));
}

int main(void) {
    show("static", derived + chosen), show("table", table[3]), show("packed", packed.value);
    printf("%d\n", facts);

    volatile wide one = 1;
    wide x = big * one, y = -x;
    show("add", x + 2), show("subtract", 3 - x), show("multiply", y * 0.25f), show("divide", x / 8);
    printf("%d%d%d%d%d%d\n", x < y, x <= x, x > y, y >= x, x == big, x != x - 1);
    printf("%d %d %d %g\n", x && one, 0 * x || !one, (_Bool)(one / 4), (double)(x - x ?: one * 7));

    unsigned long huge = x;
    printf("%lu %ld %u %d %d %d %g\n", huge, (long)(y + 2), (unsigned)(one * 4e9), (int)(one * -2.9),
           (signed char)(one * -100), (unsigned short)(one * 65535.5), (float)(one / 3));
    signed char small = -5;
    unsigned word = 4000000000;
    show("from", huge), show("from", (long)-huge), show("from", small), show("from", word), show("from", 0.1f * one);

    wide values[3] = {x, 2}, *at = values;
    *at++ += 1, *at++ *= 2.5, --*at;
    show("old", values[1]++), show("new", ++values[1]), show("first", values[0]), show("last", values[2]);
    struct { int bits : 5; } field = {3};
    small *= 2.5L, field.bits += one * 4.5, huge -= one, one += one, packed.value -= 1;
    printf("%d %d %lu %g\n", small, field.bits, huge, (double)one);
    show("packed", -packed.value);
    shared += clobber();
    show("order", shared);

    show("call", mixed(1, 3, 0.5, x, 2)), show("old", old(1.25L, 4));
    show("record", doubled((struct single){1.5}, (struct pair){x, 2}).only);
    show("variadic", sum(6, 1, x, 2, y, 3, 0.5L, 4, 0.25L, 5, one, 6, 1.0L));
    show("block", ({ wide t = x; t + 4; })), show("sign", __builtin_copysignl(x, -0.0L * one));

    wide kinds[] = {0, -0.0L, LDBL_TRUE_MIN, -LDBL_MIN, LDBL_MAX, -__builtin_infl(), __builtin_nanl("")};
    for (int i = 0; i < 7; i++)
        classify(kinds[i]);
    printf("%d %d\n", _Generic(1.0f64x + 1.0, _Float64x: 1), _Generic(1.0f64x + 1.0L, long double: 1));
}
