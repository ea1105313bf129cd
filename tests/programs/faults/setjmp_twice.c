// When setjmp returns again, volatile and unchanged locals hold their values, and so do the
// registers that its callers saved.
#include <setjmp.h>
#include <stdio.h>

#define NOINLINE __attribute__((noinline, used))

static jmp_buf outer, inner;
static int global;
volatile long seed = 3;

NOINLINE long next(void) { return seed = seed * 7 % 1009; }

NOINLINE void churn_and_leave(jmp_buf to, int depth, int code) {
    long a = next(), b = next(), c = next(), d = next(), e = next(), f = next();
    double x = next(), y = next();
    global++;
    if (depth == 0) longjmp(to, code);
    if (depth > 0) churn_and_leave(to, depth - 1, code);
    printf("%ld %g\n", a + b + c + d + e + f, x * y);
}

// `kept` is dead on the first path, so nothing but the second return keeps its place.
NOINLINE long slots_stay_apart(void) {
    long kept = next();
    double fraction = next() / 4.0;
    if (setjmp(inner)) return kept + fraction * 4;
    long a = next(), b = next(), c = next(), d = next(), e = next(), f = next(), g = next();
    long h = next(), i = next(), j = next(), k = next(), l = next(), m = next(), n = next();
    churn_and_leave(inner, 2, 1);
    return a + b + c + d + e + f + g + h + i + j + k + l + m + n;
}

static int retry(void) {
    volatile int attempts = 0;
    global = 0;
    switch (setjmp(outer)) {
    case 0: printf("start %d\n", global); break;
    case 1: printf("zero became one %d\n", global); break;
    default: printf("again %d\n", global);
    }
    if (++attempts < 4) {
        char scratch[attempts * 100];
        scratch[0] = attempts - 1;
        churn_and_leave(outer, attempts, scratch[0]);
    }
    return attempts;
}

int main(void) {
    long a = next(), b = next(), c = next();
    double x = next() / 8.0;
    printf("%ld\n", slots_stay_apart());
    printf("%d\n", retry());
    printf("%ld %ld %ld %g\n", a, b, c, x);
    return 0;
}
