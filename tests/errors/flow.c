// The warnings that follow the flow of control, and the idioms that must pass in silence.
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>

int use(int);
void fill(int *);

int never_set(void) {
    int x;
    return x + 1; // warning: `x` is read before it is set
}

int one_arm(int c) {
    int x;
    if (c > 3) x = 1;
    return x; // warning: `x` may be read before it is set
}

int empty_loop(int n) {
    int last, sum;
    for (int i = 0; i < n; i++) {
        last = i;
        sum += i; // warning: `sum` may be read before it is set
    }
    return last + use(sum); // warning: `last` may be read before it is set
}

int members(int n) {
    struct { int a, b; } pair;
    int array[4];
    pair.a = n;
    use(pair.a);
    use(array[n]); // warning: part of `array` is read before it is set
    return pair.b; // warning: part of `pair` is read before it is set
}

int overwritten(int n) {
    int v = use(n); // warning: the value assigned to `v` is never read
    v = use(2);
    n = use(v); // warning: the value assigned to `n` is never read
    int written; // warning: `written` is set, but never read
    written = 1;
    return 0;
}

int falls_off(int n) {
    if (n < 0) return -1;
    if (n > 0) return 1;
} // warning: control reaches the end of `falls_off`

int same_test_twice(int c) {
    int x;
    if (c) x = use(1);
    use(0);
    return c ? x : 0;
}

int flag_guards_it(int n) {
    int x, found = 0;
    if (use(n)) x = n, found = 1;
    return found ? x : 0;
}

int tests_cover_all(int n) {
    int x;
    if (n > 0) x = 1;
    else if (n <= 0) x = 2;
    return x;
}

int cases_cover_the_mask(int n) {
    switch (n & 5) {
    case 0: case 1: return 7;
    case 4: case 5: return 8;
    }
}

int a_case_is_missing(int n) {
    switch (n & 5) {
    case 0: case 1: case 2: case 4: return 7;
    }
} // warning: control reaches the end of `a_case_is_missing`

#define FIVE(p) if (p[0]) use(0); if (p[1]) use(1); if (p[2]) use(2); if (p[3]) use(3); if (p[4]) use(4);
int many_tests_between(int c, int *p) {
    int x;
    if (c) x = use(1);
    FIVE(p) FIVE((p + 5)) FIVE((p + 10)) FIVE((p + 15)) FIVE((p + 20)) FIVE((p + 25))
    return c ? x : *p;
}

int loop_runs(void) {
    int last;
    for (int i = 0; i < 4; i++) last = i;
    return last;
}

int set_through_its_address(int n) {
    int x, array[4];
    struct { int a, b; unsigned low : 3, high : 5; } s, *p = &s;
    union { int whole; char bytes[4]; } u;
    fill(&x);
    array[n] = 1;
    p->b = 2;
    u.whole = n;
    return x + array[0] + s.b + u.bytes[2];
}

int bit_fields(void) {
    struct { unsigned low : 3, high : 5; } s;
    s.low = 1;
    return s.low;
}

int on_purpose(int *p) {
    int x = x, zero = 0;
    zero = use(*p++);
    x = zero;
    *p++= x;
    return x;
}

int on_purpose_in_memory(void (*set)(int *)) {
    int x = x;
    set(&x);
    return x;
}

static void die(void) { abort(); }
int aborts(int n) { if (n) return 1; abort(); }
int dies(int n) { if (n) return 1; die(); }
int asserts(int n) { if (n) return 1; assert(0); }
int loops(int n) { while (1) if (use(n)) return 1; }
int main(void) {}

int returns_twice(jmp_buf home) {
    int x;
    if (setjmp(home)) return x;
    x = 1;
    return use(0);
}
