// Identities of real numbers that NaN, infinity and negative zero break.
#include <stdio.h>

static void show(double x) {
    if (x != x) printf(" nan");
    else printf(" %g", x);
}

#define IDENTITIES(x, zero, one)                                                              \
    show(x + zero), show(x + -zero), show(x - zero), show(zero - x), show(-zero - x);         \
    show(x * zero), show(x * one), show(x * -one), show(x - x), show(x / x), show(zero / x);  \
    show(-(x - one)), show(-x + x), show(x / 3), show(x / 4), show((x + 1e30f) - 1e30f);      \
    show(x < zero ? -x : x), show(x < zero ? x : zero), show(x > zero ? zero : x);            \
    show(x == zero ? x : one), show(x == zero ? zero : x);                                    \
    printf(" %d%d%d%d", x == x, x != x, x <= x, x >= x);                                      \
    printf(" %d%d%d%d", !(x < one), x >= one, !(x > one), x <= one);                          \
    printf(" %d%d%d%d\n", !x, (_Bool)x, x < one || x >= one, x < one || x > one)

#define NOINLINE __attribute__((noinline, used))

NOINLINE void on_double(double x) { IDENTITIES(x, 0.0, 1.0); }
NOINLINE void on_float(float x) { IDENTITIES(x, 0.0f, 1.0f); }

// The same three times: at run time in both types, and on a constant.
#define CHECK(value)                                   \
    do {                                               \
        volatile double hidden = value;                \
        double known = value;                          \
        on_double(hidden), on_float(hidden);           \
        IDENTITIES(known, 0.0, 1.0);                   \
    } while (0)

NOINLINE double either_zero(int negative) { return 1 / (negative ? -0.0 : 0.0); }

static const double folded[] = {-0.0, 0.0 * -1, -0.0 + 0.0, -0.0 - 0.0, 1 / -0.0, 0.0 / 0.0};

int main(void) {
    CHECK(0.0);
    CHECK(-0.0);
    CHECK(1.0);
    CHECK(-1.0 / 0.0);
    CHECK(0.0 / 0.0);
    show(either_zero(0)), show(either_zero(1));
    for (int i = 0; i < 6; i++) show(folded[i]);
    printf("\n");
    return 0;
}
