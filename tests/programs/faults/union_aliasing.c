// The members of a union alias each other, and characters alias everything.
#include <stdio.h>
#include <string.h>

#define NOINLINE __attribute__((noinline, used))

union word {
    float real;
    unsigned bits;
    unsigned short halves[2];
    struct { unsigned fraction : 23, exponent : 8, sign : 1; } parts;
};

struct point { int kind, x; };
struct label { int kind; short text[2]; };
struct holder { long serial; union { struct point point; struct label label; double number; } as; };

union word global;

NOINLINE unsigned through_pointers(union word *a, union word *b) {
    a->bits = 1;
    b->real = 2.0f;
    return a->bits;
}

NOINLINE unsigned by_index(union word *it, int index) {
    it->bits = 0x11112222;
    it->halves[index] = 0x3333;
    return it->bits;
}

NOINLINE int nested(struct holder *a, struct holder *b) {
    a->as.point.kind = 1;
    a->as.point.x = 0;
    b->as.label.kind = 2;
    b->as.label.text[1] = 3;
    int sum = a->as.point.kind + a->as.point.x;
    b->as.number = 1.0;
    return sum + a->as.point.x;
}

NOINLINE unsigned in_a_loop(int count) {
    unsigned sum = 0;
    global.real = 1;
    for (int i = 0; i < count; i++) {
        sum += global.parts.exponent;
        global.real *= 2;
        sum += global.halves[1];
    }
    return sum;
}

NOINLINE long through_characters(long *number, unsigned char *byte, double *real) {
    *number = 0;
    byte[1] = 1;
    long first = *number;
    double value = 2.0;
    memcpy(real, &value, sizeof value);
    return first + *number;
}

int main(void) {
    union word local = {.real = -1.5f};
    printf("%x %x %u %u\n", local.bits, local.halves[1], local.parts.exponent, local.parts.sign);
    local.parts.sign = 0;
    local.halves[1] += 0x80;
    printf("%g\n", local.real);
    printf("%x\n", through_pointers(&local, &local));
    printf("%x\n", by_index(&local, 1));
    struct holder holder;
    printf("%x %u\n", nested(&holder, &holder), in_a_loop(5));
    long number;
    printf("%lx\n", through_characters(&number, (unsigned char *)&number, (double *)&number));
    return 0;
}
