// Every way to lower a switch, at the edges of its ranges.
#include <limits.h>
#include <stdio.h>

#define NOINLINE __attribute__((noinline, used))

NOINLINE static int dense(int x) {
    int sum = 0;
    switch (x) {
    case -3: sum += 1;
    case -2: sum += x;
    case 0: return sum + 10;
    case 1: sum = 5; break;
    case 2: sum = x * x; break;
    case 5: sum = -x; break;
    case 7 ... 9: sum = x << 3;
    }
    return sum;
}

NOINLINE static int masked(unsigned x) {
    switch (x & 15) {
    case 1: return x + 1;
    case 2: return x * 3;
    case 3: return x - 7;
    case 5: return x / 2;
    case 8: return ~x;
    case 20: return 99;
    default: return 0;
    }
}

NOINLINE static int bits(int c) {
    switch (c) {
    case ' ': case '\t': case '\n': case '\r': case 63: return c + 1;
    case 100: case 102: case 130: case 163: return c - 1;
    case 101: case 140: return 2 * c;
    default: return 0;
    }
}

NOINLINE static int sparse(long long x) {
    switch (x) {
    case LLONG_MIN: return 1;
    case LLONG_MIN + 2: return 2;
    case -5000000000: return 3;
    case -1: return 4;
    case 1000 ... 2000: return 5;
    case 4294967296: return 6;
    case LLONG_MAX - 5: return 7;
    case LLONG_MAX - 4: return 8;
    case LLONG_MAX - 3: return 9;
    case LLONG_MAX - 1: return 10;
    case LLONG_MAX: return 11;
    }
    return 0;
}

NOINLINE static int across_the_sign(unsigned x) {
    switch (x) {
    case 0x7ffffffb: return x >> 4;
    case 0x7ffffffc: return 2;
    case 0x7ffffffd: return 3;
    case 0x7ffffffe: return 4;
    case 0x7fffffff: return 5;
    case 0x80000000: return 6;
    case 0x80000001 ... 0x80000003: return 7;
    case 0xffffffff: return 8;
    default: return 9;
    }
}

int main(void) {
    const long long centres[] = {0, 63, 130, 1000, 2000, INT_MAX, 1LL << 32, -5000000000, LLONG_MAX};
    for (int i = 0; i < 9; i++) {
        unsigned long long hash = 0;
        for (long long step = -40; step <= 40; step++) {
            long long x = (unsigned long long)centres[i] + step;
            hash = hash * 31 + dense(x);
            hash = hash * 31 + masked(x);
            hash = hash * 31 + bits(x);
            hash = hash * 31 + sparse(x);
            hash = hash * 31 + across_the_sign(x);
        }
        printf("%llx\n", hash);
    }
}
