/* The classic examples of each analysis. A label starts a block. */

void overwritten(void) {
    int x, y;
one:
    x = 3;
two:
    x = 4;
three:
    y = x;
}

int overwritten_and_returned(void) {
    int x, y;
one:
    x = 333;
two:
    x = 444;
three:
    y = x;
    return y;
}

int defined_then_used(void) {
    int x, y, z;
    x = 333;
    y = x;
two:
    z = x;
    return z;
}

int path_that_no_run_takes(int x, int y) {
    int t = x * y;
    if ((x + 1) * (x + 1) == y) t = 1;
    if (x * x + 2 * x + 1 != y) t = 2;
    return t;
}

int feeds_itself(int n, int x, int k, int s) {
    while (n--) {
        x = x * k;
        s ^= n;
    }
    return s;
}

int unknown(void);

int address_taken(int *(*keep)(int *)) {
    int v = 111;
    int *p = keep(&v);
may_write:
    *p = 222;
may_read:
    unknown();
surely_writes:
    v = 333;
    return 0;
}

int result_dropped(void) {
    int unread = unknown();
    return 0;
}

int x, y, z;

void both_arms(int a, int b, int c) {
    if (c) x = a * b;
    else y = a * b + 1;
    z = a * b;
}

void one_arm(int a, int b, int c) {
    if (c) x = a * b;
    z = a * b;
}

void around_a_loop(int a, int b) {
    x = a * b;
    while (unknown()) y = a * b;
}

int spoils_itself(int a, int c) {
    a = a * c;
again:
    return a * c;
}

int g, h;
__attribute__((noinline)) void changes_h(void) { h = 0; }
__attribute__((noinline)) void changes_g(void) { g = 0; }

void across_a_harmless_call(void) {
    x = g + 1;
call:
    changes_h();
again:
    y = g + 1;
}

void across_a_harmful_call(void) {
    x = g + 1;
call:
    changes_g();
again:
    y = g + 1;
}
