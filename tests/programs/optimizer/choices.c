// Minima and maxima in disguise, loops that count bits, and unions that live in registers.
#include <limits.h>
#include <stdio.h>

#define APART __attribute__((noinline))

APART int clamp(int x) { return x < 0 ? 0 : x > 255 ? 255 : x; }
APART int clamp_from_above(int x) { return x >= 100 ? 99 : x <= -5 ? -4 : x; }
APART int crossed(int x) { return x < 10 ? 10 : x > 5 ? 5 : x; }
APART int mixed_signs(int x) { return x < 0 ? 0 : (unsigned)x > 255 ? 255 : x; }
APART unsigned magnitude(int x) { return x < 0 ? 0u - x : x; }
APART unsigned negative(int x) { return x >= 0 ? 0u - x : x; }

APART int bits(unsigned long long x) {
    int count = 3;
    for (; x; x &= x - 1) count += 2;
    return count;
}

APART int at_least_once(unsigned x) {
    int count = 0;
    do count++; while (x &= x - 1);
    return count;
}

typedef union {
    unsigned long long whole;
    double real;
    float reals[2];
    short halves[4];
    signed char bytes[8];
} Pun;

APART unsigned long long patched(int x) {
    Pun a = {.real = 1.5}, b;
    if (x & 1) a.bytes[2] = (signed char)x;
    a.halves[0] = (short)(a.bytes[2] + a.bytes[7]);
    b = a;
    if (x & 2) b.reals[1] = -2.0f;
    return b.whole + b.halves[3] + (b.reals[1] < 0) + (b.real > 1);
}

int main(void) {
    static const int values[] = {INT_MIN, -256, -5, -4, -1, 0, 1, 7, 99, 100, 255, 256, INT_MAX};
    for (unsigned i = 0; i < sizeof values / sizeof *values; i++) {
        int x = values[i];
        printf("%d %d %d %d %u %u", clamp(x), clamp_from_above(x), crossed(x), mixed_signs(x), magnitude(x), negative(x));
        printf(" %d %d %llx\n", bits(x), at_least_once(x), patched(x));
    }
}
