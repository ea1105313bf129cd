// A small struct that meets the last argument registers is split, moved to integer registers or
// put on the stack, and later arguments may still get registers.
#include <stdio.h>

struct longs { long a, b; };
struct doubles { double a, b; };
struct mixed { float a; int b; };
struct reversed { long a; double b; };
struct odd { char a, rest[9], b; };

#define L4 long l0, long l1, long l2, long l3
#define D4 double d0, double d1, double d2, double d3
#define D7 D4, double d4, double d5, double d6

#define DEFINE(name, type, last, ...)                                                     \
    __attribute__((noinline, used)) struct type name##_##type(                                  \
        __VA_ARGS__, struct type x, long i, double d, struct type y, float f) {           \
        printf(#name " " #type ": %g %g %g", (double)last, (double)x.a, (double)x.b);     \
        printf(" %ld %g %g %g %g", i, d, (double)y.a, (double)y.b, f);                    \
        y.a += x.b;                                                                       \
        return y;                                                                         \
    }

#define CALL(name, type, ...)                                                             \
    do {                                                                                  \
        struct type x = {.a = 21, .b = 22}, y = {.a = 25, .b = 26};                       \
        struct type z = name##_##type(__VA_ARGS__, x, 23, 24.5, y, 27.5f);                \
        printf(" -> %g %g %g\n", (double)z.a, (double)z.b, (double)y.a);                  \
    } while (0)

#define EACH_TYPE(DO, name, ...)                                                          \
    DO(name, longs, __VA_ARGS__); DO(name, doubles, __VA_ARGS__); DO(name, mixed, __VA_ARGS__); \
    DO(name, reversed, __VA_ARGS__); DO(name, odd, __VA_ARGS__)

EACH_TYPE(DEFINE, five_longs, l4, L4, long l4);
EACH_TYPE(DEFINE, seven_longs, l6, L4, long l4, long l5, long l6);
EACH_TYPE(DEFINE, eight_longs, l7, L4, long l4, long l5, long l6, long l7);
EACH_TYPE(DEFINE, seven_doubles, d6, D7);
EACH_TYPE(DEFINE, both, d7 + l6, D7, double d7, L4, long l4, long l5, long l6);

int main(void) {
    EACH_TYPE(CALL, five_longs, 1, 2, 3, 4, 5);
    EACH_TYPE(CALL, seven_longs, 1, 2, 3, 4, 5, 6, 7);
    EACH_TYPE(CALL, eight_longs, 1, 2, 3, 4, 5, 6, 7, 8);
    EACH_TYPE(CALL, seven_doubles, 1, 2, 3, 4, 5, 6, 7);
    EACH_TYPE(CALL, both, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    return 0;
}
