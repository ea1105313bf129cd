// The attribute `cleanup`, on each way out of a scope.
#include <stdio.h>

static void say(int *number) { printf(" %d", *number), *number = -1; }
#define NOTED(name, value) __attribute__((cleanup(say))) int name = value

struct big { long parts[5]; };
static void wipe(struct big *big) { big->parts[0] = 0; }
static void last(void *bytes) { printf(" %c", *(char *)bytes); }

static int returns(int early) {
    NOTED(a, 1), b = 2;
    if (early) {
        NOTED(c, 3);
        return a + c;
    }
    NOTED(d, 4);
    return d;
}

static struct big copies(void) {
    __attribute__((cleanup(wipe))) struct big big = {{7}};
    return big;
}

static void loops(void) {
    for (NOTED(i, 0); i < 5; i++) {
        NOTED(inner, 10 + i);
        switch (i) {
        case 0: { NOTED(deep, 20); continue; }
        case 1: { NOTED(deep, 21); break; }
        }
        if (i == 2) break;
    }
}

static void jumps(int length) {
    NOTED(outer, 1);
    int rounds = 0;
again:;
    NOTED(repeated, 30 + rounds);
    {
        __attribute__((cleanup(last))) char bytes[length];
        bytes[0] = 'a' + rounds;
        NOTED(inner, 2);
        if (rounds++ < 2) goto again;
        if (length) goto inside;
        NOTED(skipped, 3);
    }
    {
    inside:
        printf(" in");
    }
}

static int expressions(int leave) {
    int value = ({ NOTED(a, 5); a * 2; });
    NOTED(never, ({ NOTED(b, 6); if (leave) return value; b; }));
    return 0;
}

int main(void) {
    printf(" = %d\n", returns(0));
    printf(" = %d\n", returns(1));
    printf(" = %ld\n", copies().parts[0]);
    loops(), puts("");
    jumps(3), puts("");
    printf(" = %d\n", expressions(0));
    printf(" = %d\n", expressions(1));
    NOTED(end, 99);
}
