// Branches and jumps over bodies of many sizes, around each limit of a short encoding.
#include <stdio.h>

#define X1 *p = 1;
#define X2 X1 X1
#define X4 X2 X2
#define X8 X4 X4
#define X16 X8 X8
#define X32 X16 X16
#define X64 X32 X32
#define X128 X64 X64
#define X512 X128 X128 X128 X128

// Each store takes two bytes when optimized, so neighbouring functions differ by the least step.
#define SKIP(name, body)                                                                           \
    __attribute__((noinline, used)) static int name(volatile int *p, int n, int limit) {                 \
        int rounds = 0;                                                                            \
        for (; n; n--) {                                                                           \
            if (n & 1) {                                                                           \
                body                                                                               \
            } else if (n < limit) {                                                                \
                rounds += 100;                                                                     \
            }                                                                                      \
            rounds++;                                                                              \
        }                                                                                          \
        return rounds;                                                                             \
    }
#define AROUND(name, body)                                                                         \
    SKIP(name##0, body)                                                                            \
    SKIP(name##1, body X4)                                                                         \
    SKIP(name##2, body X8)                                                                         \
    SKIP(name##3, body X8 X4 X2)                                                                   \
    SKIP(name##4, body X8 X4 X2 X1)                                                                \
    SKIP(name##5, body X16)
#define X112 X64 X32 X16
#define X1008 X512 X128 X128 X128 X112

AROUND(near, X112)
AROUND(middle, X1008)
SKIP(far0, X1008 X1008 X16 X8)
SKIP(far1, X1008 X1008 X32)

int main(void) {
    int (*const all[])(volatile int *, int, int) = {
        near0,   near1,   near2,   near3,   near4,   near5, middle0,
        middle1, middle2, middle3, middle4, middle5, far0,  far1,
    };
    for (int i = 0; i < 14; i++) {
        volatile int cell = 0;
        int rounds = all[i](&cell, i + 2, 5);
        printf("%d %d\n", rounds, cell);
    }
}
