// Phis that feed each other, or whose old value outlives the new, must survive becoming copies.
#include <stdio.h>

#define NOINLINE __attribute__((noinline, used))

NOINLINE int lost_copy(int limit) {
    int x = 1, previous;
    do {
        previous = x;
        x = x * 3 + 1;
    } while (x < limit);
    return previous;
}

NOINLINE long swap(long a, long b, int count) {
    while (count-- > 0) {
        long old = a;
        a = b;
        b = old;
    }
    return a * 100 + b;
}

NOINLINE double rotate(double a, double b, double c, int i, int j, int k, int count) {
    for (; count > 0; count--) {
        double real = a;
        a = b, b = c, c = real;
        if (count % 3 == 0) continue;
        int whole = k;
        k = j, j = i, i = whole;
    }
    return a * 1e5 + b * 1e4 + c * 1e3 + i * 100 + j * 10 + k;
}

// The branch reads the value that the copy on its edge overwrites.
NOINLINE int branch_reads_old_value(int n) {
    int steps = 0, old;
    do {
        old = n;
        n = steps++ - n / 2;
    } while (old != 3 && steps < 20);
    return steps * 1000 + n;
}

NOINLINE int irreducible(int a, int b, int count) {
    int t;
    if (count & 1) goto second;
first:
    t = a, a = b, b = t;
    if (--count <= 0) return a * 100 + b;
second:
    t = b, b = a + 1, a = t;
    switch (--count % 4) {
    case 1: case 3: goto first;
    case 2: goto second;
    }
    return b * 100 + a;
}

NOINLINE long permuted_arguments(long a, long b, long c, long d, long e, long f, long g, long h, long i, int n) {
    if (n == 0) return ((((((((a * 10 + b) * 10 + c) * 10 + d) * 10 + e) * 10 + f) * 10 + g) * 10 + h) * 10) + i;
    return permuted_arguments(b, a, i, c, d, e, f, g, h, n - 1);
}

int main(void) {
    for (int n = 0; n < 8; n++) {
        printf("%d %ld %.0f", lost_copy(n * n * n), swap(1, 2, n), rotate(1, 2, 3, 4, 5, 6, n));
        printf(" %d %d", branch_reads_old_value(n), irreducible(10, 20, n + 1));
        printf(" %ld\n", permuted_arguments(1, 2, 3, 4, 5, 6, 7, 8, 9, n));
    }
    return 0;
}
