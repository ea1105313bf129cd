// RISC-V keeps 32-bit values sign-extended, unsigned ones too; x86-64 zero-extends them.
#include <stdio.h>

#define NOINLINE __attribute__((noinline, used))

volatile unsigned words[] = {0, 1, 0x7fffffff, 0x80000000, 0x80000001, 0xffffffff};
volatile signed char bytes[] = {0, 127, -128, -1};
volatile short halves[] = {1, 32767, -32768, -1};
volatile unsigned long wide = 0xffffffff80000000;

NOINLINE int order(unsigned a, unsigned b) { return (a < b) + 2 * (a <= b) + 4 * (a == b); }
NOINLINE unsigned low_half(unsigned long x) { return x; }
NOINLINE unsigned long widen(unsigned x) { return x; }

NOINLINE int classify(unsigned x) {
    switch (x) {
    case 0x7ffffffe: return 1;
    case 0x7fffffff: return 2;
    case 0x80000000: return 3;
    case 0x80000001: return 4;
    case 0x80000002: return 5;
    case 0xffffffff: return 6;
    default: return 0;
    }
}

NOINLINE unsigned long sum_across_the_sign(unsigned from, unsigned to) {
    unsigned long sum = 0;
    for (unsigned i = from; i != to; i++) sum += i;
    return sum;
}

int main(void) {
    for (int i = 0; i < 6; i++) {
        unsigned x = words[i];
        for (int j = 0; j < 6; j++) printf("%d%d ", order(x, words[j]), x > words[j]);
        printf("| %d %d %d %d", x >= 0x80000000, x == 0xffffffff, x < 0xfffff800, x < 2048);
        printf(" %d %d %d", x < 0x80000000L, (long)x > (long)(int)x, classify(x));
        printf(" %lx %x %x %x %.0f\n", widen(x + 1), x >> 1, x / 3, x % 7, (double)x);
    }
    for (int i = 0; i < 4; i++) {
        unsigned byte = bytes[i], half = halves[i];
        printf("%d %d %d %d", byte < 200, byte > 0x7fffffff, half < 40000, byte < half);
        printf(" %lx %lx %x\n", (unsigned long)byte, (unsigned long)(unsigned short)half, half >> 4);
    }
    printf("%d %d\n", low_half(wide) == words[3], low_half(wide) == wide);
    printf("%d %lx\n", (unsigned)(wide >> 32) == words[5], widen((unsigned)(double)words[4]));
    printf("%lx %lx\n", sum_across_the_sign(words[2] - 2, words[4] + 2), sum_across_the_sign(words[5] - 1, 3));
    return 0;
}
