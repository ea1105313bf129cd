// Arguments, locals and saved registers in frames beyond the reach of a short offset.
#include <stdint.h>
#include <stdio.h>

#define NOINLINE __attribute__((noinline, used))

struct Block {
    long words[300];
};

NOINLINE static long weigh(long a, long b, long c, long d, long e, long f, long g, long h, int i,
                           unsigned j, double k) {
    return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9L * i + 10L * j + (long)k;
}

NOINLINE static void touch(volatile char *bytes, long size, int value) {
    bytes[0] = value;
    bytes[size / 2] = value + 1;
    bytes[size - 1] = value + 2;
}

#define FRAME(name, declaration)                                                                   \
    NOINLINE static long name(long a, long b, long c, long d, long e, long f, long g, long h,      \
                              int i, long size) {                                                  \
        volatile long before = a;                                                                  \
        declaration;                                                                               \
        volatile double after = b;                                                                 \
        touch(bytes, size, i);                                                                     \
        long sum = weigh(h, g, f, e, d, c, b, a, -i, 0x80000000u + i, after);                      \
        return sum + before + i + bytes[0] + bytes[size / 2] + bytes[size - 1] + c * d * e;        \
    }

FRAME(just_under, char bytes[1900])
FRAME(just_over, char bytes[2040])
FRAME(pages, char bytes[70000])
FRAME(huge, char bytes[1100000])
FRAME(dynamic, char bytes[size])

NOINLINE static long by_value(int first, struct Block block, int last) {
    block.words[299] += first;
    return block.words[0] + block.words[299] + last;
}

NOINLINE static int misalignment(void *address, int align) { return (uintptr_t)address % align; }

NOINLINE static long over_aligned(int n) {
    _Alignas(64) char line[64];
    _Alignas(4096) long page[3] = {n, 2, 3};
    long total = 0;
    for (int round = 1; round <= n; round++) {
        char bytes[round * 7];
        touch(bytes, round * 7, round);
        total += weigh(1, 2, 3, 4, 5, 6, 7, 8, bytes[0], 1, 0.0) + bytes[round * 7 - 1];
    }
    return total + page[0] + page[2] + misalignment(line, 64) + misalignment(page, 4096);
}

int main(void) {
    printf("%ld\n", just_under(1, 2, 3, 4, 5, 6, 7, 8, 9, 1900));
    printf("%ld\n", just_over(1, 2, 3, 4, 5, 6, 7, 8, 10, 2040));
    printf("%ld\n", pages(1, 2, 3, 4, 5, 6, 7, 8, 11, 70000));
    printf("%ld\n", huge(1, 2, 3, 4, 5, 6, 7, 8, 12, 1100000));
    printf("%ld\n", dynamic(1, 2, 3, 4, 5, 6, 7, 8, 13, 5001));
    struct Block block = {{5}};
    block.words[299] = 70;
    long sum = by_value(1, block, 300);
    printf("%ld %ld\n", sum, block.words[299]);
    printf("%ld\n", over_aligned(5));
}
