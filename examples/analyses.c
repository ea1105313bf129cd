/* One small function for each of kempe's analyses. To see them at work:
 *
 *     kempe explain examples/analyses.c --line 12
 *     kempe explain examples/analyses.c --format html -o analyses.html
 */
#include <stdio.h>

/* Liveness: `product` is read in every round, but only to feed itself, so the multiplication goes. */
unsigned strong_liveness(unsigned n, unsigned k) {
    unsigned product = 1, mixed = 0;
    while (n--) {
        product = product * k;
        mixed ^= n;
    }
    return mixed;
}

/* Available expressions: both paths compute `a * b`, so the last line reuses it. */
int available_expressions(int a, int b, int flag) {
    int x;
    if (flag)
        x = a * b;
    else
        x = a * b + 1;
    return x + a * b;
}

static int total, calls;

static void count_call(void) { calls++; }
static void bump(void) { total++; }
static void update(void) { bump(); }

/* Effects: `count_call` leaves `total` alone, so `before` is the constant 12.
 * `update` changes it through `bump`, so the last line loads it again. */
int effects(void) {
    total = 10;
    count_call();
    int before = total + 2;
    update();
    return before * total;
}

/* Registers: under `--registers 5`, some
 * of these values must wait in memory. */
int horner(int *c, int n, int x, int bias) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum = sum * x + c[i];
    return sum + bias;
}

int main(void) {
    printf("%u\n", strong_liveness(7, 3));
    printf("%d\n", available_expressions(6, 7, 0));
    printf("%d\n", effects());
    printf("%d\n", horner((int[]){1, 2, 3}, 3, 10, 1000));
    return calls - 1;
}
