// With more values than registers, some that are both operands and the result get spilled.
#include <stdio.h>

#define TEN(DO, p) DO(p##0) DO(p##1) DO(p##2) DO(p##3) DO(p##4) DO(p##5) DO(p##6) DO(p##7) DO(p##8) DO(p##9)
#define ALL(DO) TEN(DO, 1) TEN(DO, 2) TEN(DO, 3) TEN(DO, 4)

volatile unsigned long seed = 12345;
int calls;

__attribute__((noinline, used)) void interrupt(void) { calls += printf("%s", ""); }

#define DECLARE(n) unsigned long i##n = seed * n; double f##n = seed % n / 64.0;
#define SQUARE(n) i##n = i##n * i##n; f##n = f##n * f##n;
#define DOUBLE(n) i##n = i##n + i##n; f##n = f##n + f##n; i##n += n;
#define SHIFT(n) i##n = i##n << (i##n & 7); i##n ^= i##n >> (i##n & 31); i##n |= 1;
#define DIVIDE(n) if (i##n % 7 == 0) i##n = i##n / i##n + n;
#define CHOOSE(n) i##n = i##n > 1000 ? i##n : -i##n; f##n = f##n == f##n ? f##n : -f##n;
#define SUM(n) whole = whole * 31 + i##n; real += f##n;

int main(void) {
    ALL(DECLARE)
    for (int round = 0; round < 3; round++) {
        ALL(SQUARE)
        interrupt();
        ALL(DOUBLE) ALL(SHIFT) ALL(DIVIDE) ALL(CHOOSE)
    }
    unsigned long whole = 0;
    double real = 0;
    ALL(SUM)
    printf("%lx %a\n", whole, real);
    return 0;
}
