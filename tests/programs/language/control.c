// Jumps into, out of and around every kind of statement.
#include <setjmp.h>
#include <stdio.h>

void never_defined(void);

static int trace(int id, int value) { return printf("%d ", id), value; }

static int duff(int count) {
    int steps = 0, rounds = (count + 3) / 4;
    switch (count % 4) {
    case 0: do { steps++;
    case 3:      steps++;
    case 2:      steps++;
    case 1:      steps++;
            } while (--rounds > 0);
    }
    return steps;
}

static int kind(unsigned value) {
    switch (value) {
        int skipped;
    default: skipped = 4; return skipped;
    case 1 ... 9: case 10: return 1;
    case 0x7ffffff0 ... 0x8000000f: return 2;
    case -1: return 3;
    }
}

static int run(const unsigned char *code) {
    static void *const operations[] = {&&halt, &&add, &&twice};
    static const int relative[] = {&&halt - &&halt, &&add - &&halt};
    int value = 0;
    goto *(&&halt + relative[1]);
add:
    value += 3;
    goto *operations[*code++];
twice:
    value *= 2;
    goto *operations[*code++];
halt:
    return value;
}

static jmp_buf escape;
static void fail(int code) { longjmp(escape, code); }

#define FIRST_ODD(array) ({ __label__ found; int at = 0; \
    for (;; at++) if (array[at] % 2) goto found; \
    found: array[at]; })

int main(void) {
    printf("%d %d %d\n", duff(1), duff(8), duff(11));
    printf("%d %d %d %d %d\n", kind(0), kind(10), kind(0x7fffffff), kind(0x80000001), kind(-1));
    printf("%d\n", run((unsigned char[]){2, 1, 2, 0}));

    int both = trace(1, 0) && trace(2, 1), either = trace(3, 0) || trace(4, 5) || trace(5, 1);
    trace(6, 1) && trace(7, 0), trace(8, 1) || trace(9, 0);
    if (trace(10, 0) ? trace(11, 1) : !(trace(12, 0) || trace(13, 0))) trace(14, 0);
    printf("%d %d %d\n", both, either, trace(15, 6) ?: 7);

    if (0) never_defined();
    if (sizeof(int) == 3 && (never_defined(), 1)) never_defined();
    while (0) switch (both) case 1: never_defined();
    switch (2) { case 1: never_defined(); case 2: break; }

    int i = 0;
    goto inside;
    while (i < 3) {
        trace(20, 0);
    inside:
        if (++i == 2) continue;
        trace(21, 0);
    }
    if (i == 3) goto hidden;
    if (0) {
    hidden:
        trace(22, 0);
    }
    for (i = 0; i < 5; i++) {
        switch (i) { case 1: continue; case 2: break; default: trace(i, ({ if (i == 4) goto out; 0; })); }
        do { if (i) break; continue; } while (trace(30, 0));
    }
out:;
    int values[] = {2, 4, 7};
    printf("%d\n", FIRST_ODD(values) + FIRST_ODD(values));

    volatile int attempts = 0;
    if (setjmp(escape) < 3) fail(++attempts);
    return attempts;
}
