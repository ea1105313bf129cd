// An invariant division, load or store that the loop never reaches must not run before it.
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#define NOINLINE __attribute__((noinline, used))

volatile int zero = 0, minus_one = -1, smallest = INT_MIN, three = 3;
int *volatile null;
static const int frozen = 7;
int table[4] = {1, 2, 3, 4};

NOINLINE int never_entered(int count, int a, int b, int *p) {
    int sum = 0;
    for (int i = 0; i < count; i++) sum += a / b + *p;
    return sum;
}

NOINLINE int guarded(int count, int a, int b, int *p) {
    int sum = 0;
    for (int i = 0; i < count; i++) {
        if (b != 0 && b != -1) sum += a % b;
        if (a != INT_MIN) sum += a / -1;
        sum += p ? *p : i;
    }
    return sum;
}

NOINLINE int guarded_index(int count, long index) {
    int sum = 0;
    for (int i = 0; i < count; i++) sum += index < 4 ? table[index] : i;
    return sum;
}

NOINLINE int guarded_store(int count, int *p, int may_write) {
    int sum = 0;
    for (int i = 0; i < count; i++) {
        sum += *p;
        if (may_write) *p = sum;
    }
    return sum;
}

NOINLINE static int quotient(int a, int b) { return a / b; }

NOINLINE int guarded_pure_call(int count, int a, int b) {
    int sum = 0;
    for (int i = 0; i < count; i++) {
        if (i == count - 1 && b == 0) break;
        sum += b ? quotient(a, b) : 1;
    }
    return sum;
}

NOINLINE void finish(int status) {
    if (status >= 0) exit(status);
}

NOINLINE int after_a_call_that_exits(int a, int b, int *p) {
    for (int sum = 0;; sum++) {
        finish(b);
        sum += a / b + *p;
        if (sum > 100) return sum;
    }
}

int main(void) {
    printf("%d %d\n", never_entered(zero, 1, zero, null), never_entered(three, 7, three, table));
    printf("%d %d\n", guarded(three, 5, zero, null), guarded(three, smallest, minus_one, table));
    printf("%d %d\n", guarded_index(three, (long)three << 40), guarded_index(three, three));
    printf("%d\n", guarded_store(three, (int *)&frozen, zero));
    printf("%d %d\n", guarded_pure_call(three, 9, zero), guarded_pure_call(three, 9, three));
    return after_a_call_that_exits(1, zero, null);
}
