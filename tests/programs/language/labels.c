// The addresses of labels: in tables, as distances, in loops that passes like to copy, and in
// functions that they like to inline.
#include <stdio.h>

#pragma GCC diagnostic ignored "-Wpointer-arith"

enum { PUSH, ADD, DOUBLE, LOOP, STOP };

static long run(const unsigned char *code) {
    static const void *const table[] = {&&push, &&add, &&twice, &&loop, &&stop};
    long stack[8], *top = stack, rounds = 3;
    const unsigned char *pc = code;
    goto *table[*pc++];
push:
    *top++ = *pc++;
    goto *table[*pc++];
twice:
    *top = top[-1], top++;
add:
    top--, top[-1] += *top;
    goto *table[*pc++];
loop:
    pc = --rounds ? code + *pc : pc + 1;
    goto *table[*pc++];
stop:
    return top[-1];
}

static int relative(int n) {
    static const int wide[] = {&&zero - &&zero, &&one - &&zero, (char *)&&two - (char *)&&zero};
    static const short narrow[] = {(long)&&zero - (long)&&two + 1, &&one - &&two + 1, 1};
    if (n < 3) goto *(&&zero + wide[n]);
    goto *(&&two + narrow[n - 3] - 1);
zero:
    return 10;
one:
    return 20 + n;
two:
    return 30 + (&&two - &&zero == wide[2]);
}

// Each call resumes where the last one stopped.
static inline int next(void **state) {
    if (*state) goto **state;
    *state = &&second;
    return 1;
second:
    *state = &&third;
    return 2;
third:
    return 3;
}

static int counted(int odd) {
    void *ways[] = {&&even, &&other};
    int sum = 0;
    for (int i = 0; i < 2; i++) {
        goto *ways[(i + odd) & 1];
    even:
        sum += 3;
    other:
        sum *= 5;
    }
    return sum;
}

static int machine(void *volatile *way, int steps) {
    int state = 0, trace = 0;
    while (steps--) {
        switch (state) {
        case 0: state = 1, *way = &&left; break;
        case 1: state = 2, *way = &&right; break;
        default: state = 0; break;
        }
        goto **way;
    left:
        trace = trace * 3 + 1;
        continue;
    right:
        trace = trace * 3 + 2;
    }
    return trace;
}

static int depth(int n) {
    void *volatile way = n ? &&deeper : &&bottom;
    goto *way;
deeper:
    return 2 * depth(n - 1) + 1;
bottom:
    return 0;
}

static void *only_named(int first) {
    if (first) return &&a;
    return &&b;
a:
    puts("a");
b:
    return 0;
}

int main(void) {
    printf("%ld\n", run((unsigned char[]){PUSH, 1, PUSH, 2, ADD, DOUBLE, LOOP, 2, STOP}));
    for (int n = 0; n < 6; n++) printf("%d ", relative(n));
    void *state = 0, *volatile way;
    int first = next(&state), second = next(&state);
    printf("\n%d %d %d\n", first, second, next(&state));
    printf("%d %d %d %d\n", counted(0), counted(1), machine(&way, 5), depth(4));
    void *volatile a = only_named(1), *volatile b = only_named(0);
    printf("%d\n", a && b && a != b);
}
