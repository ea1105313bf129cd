// What gcc folds in static initializers, flexible arrays, and null pointer constants.
#include <math.h>
#include <stdio.h>
#include <string.h>

#define IS_NULL(e) _Generic(1 ? (int *)0 : (e), void *: 0, int *: 1)

int a, b;
const int three = 3;
const struct { char text[4]; int low : 5; struct pair { int x, y; } pair; } known = {"hi", -9, {1, 2}};

long numbers[] = {
    &a == &b, &a != &b, "abc" + 1 - "abc", (long)&a & 3, three ?: 2, known.text[1], known.low,
    (int){7}, __builtin_isnan(0.0 / 0.0), !!isinf(INFINITY), isnan(1.0), strlen("abc" + 1),
    strcmp("a", "c") < 0, __builtin_labs(-2), pow(2, 10), floor(-1.5), sqrt(49),
};
struct pair copied = known.pair;
int primes[] = (int[]){2, 3, 5};

struct points { int count; struct pair at[]; } points = {2, {{1, 2}, {3}}};
int after[] = {7, 7};
struct points *volatile view = &points;

union either { unsigned whole; unsigned char bytes[4]; };
union either ranged[2] = {[0 ... 1].whole = -1, [0].bytes[1] = 1};
struct { union either u; } overridden = {.u = (union either){.whole = -1}, .u.bytes[1] = 2};
int grid[2][2] = {{1, 2}, [0 ... 1][0 ... 1] = 0};

int main(void) {
    printf("%d %d\n", grid[0][0], grid[0][1]);
    printf("%x %x %x\n", ranged[0].whole, ranged[1].whole, overridden.u.whole);
    for (unsigned i = 0; i < sizeof numbers / sizeof *numbers; i++) printf("%ld ", numbers[i]);
    printf("\n%d %d %d\n", copied.y, (int)sizeof primes, primes[2]);

    const int local[] = {4, 5};
    static int read = local[1], distance = &local[1] - local;
    static struct pair literal = (struct pair){8, 9};
    printf("%d %d %d\n", read, distance, literal.y);

    printf("%d ", view->at[1].y);
    view->at[1].y = 9;
    printf("%d\n", after[0]);

    printf("%d %d ", IS_NULL((void *)0), IS_NULL((void *)(long)0.0));
    printf("%d %d ", IS_NULL((void *)(void *)0), IS_NULL((void *)(long)(0 && a)));
    printf("%d\n", IS_NULL((void *)(1 ? 0L : a)));
    for (_Static_assert(1, "a declaration");;) return 0;
}
