// Paths that need no frame next to paths that do, with values kept across both kinds of call.
#include <stdio.h>

#define NOINLINE __attribute__((noinline, used))

static long total;

NOINLINE static long leaf(long x) { return total += x; }

NOINLINE static long crowded(long x) {
    long a = leaf(x), b = leaf(a), c = leaf(b), d = leaf(c), e = leaf(d), f = leaf(e);
    return (a ^ b) + (c ^ d) + (e ^ f);
}

NOINLINE static long guarded(long *p, long n, double scale) {
    long first = *p;
    if (n == 0)
        return first;
    n += p[1];
    if (n < 0)
        return first - n;
    long result = crowded(n);
    return result + first + n + p[2] + (long)(scale * 4);
}

NOINLINE static long rejoined(long a, long b, long c) {
    if (a > b)
        c += crowded(a) + a;
    while (c > 100)
        c = c / 3 + (b & 7);
    return c * b;
}

NOINLINE static long rotated(long a, long b, long c, int n) {
    if (n == 0)
        return a + 2 * b + 3 * c;
    return n & 1 ? rotated(b, c, a, n - 1) : rotated(c, a, b, n - 1) - a;
}

NOINLINE static long through(long (*next)(long, long, long), long a, long b) { return next(b, a, a - b); }

int main(void) {
    long cells[3] = {7, -2, 11};
    for (long n = -1; n < 5; n++) {
        long a = guarded(cells, n, n * 0.25);
        long b = rejoined(n, 2, 50 * n);
        long c = rotated(a, b, n, n + 1);
        long d = through(rejoined, n, 3);
        printf("%ld %ld %ld %ld\n", a, b, c, d);
        total %= 1000;
    }
}
