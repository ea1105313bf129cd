// Packing and over-alignment change where a struct's floats lie, and how it is passed.
#include <stdint.h>
#include <stdio.h>

#define NOINLINE __attribute__((noinline, used))

struct __attribute__((packed)) tagged { char tag; double value; };
struct __attribute__((packed)) skewed { float first; double second; };
struct __attribute__((packed)) tiny { float value; char tag; };
struct spread { float first; _Alignas(8) float second; };
struct __attribute__((aligned(16))) lone { float value; };
struct __attribute__((aligned(16))) pair { double first; int second; };
struct __attribute__((aligned(64))) line { double values[2]; };

NOINLINE struct tagged bump(struct tagged it) { return (struct tagged){it.tag + 1, it.value * 2}; }
NOINLINE struct skewed swap(struct skewed it) { return (struct skewed){it.second, it.first}; }
NOINLINE struct tiny halve(struct tiny it) { return (struct tiny){it.value / 2, it.tag}; }
NOINLINE struct spread turn(struct spread it) { return (struct spread){-it.second, it.first}; }

NOINLINE struct lone mix(int a, struct lone b, int c, struct pair d, float e) {
    return (struct lone){a + 10 * b.value + 100 * c + 1000 * d.first + 10000 * d.second + e};
}

NOINLINE int misalignment(void *address, int align) { return (uintptr_t)address % align; }

NOINLINE struct line scale(char factor, struct line it) {
    struct line result = {{it.values[0] * factor, it.values[1] * factor}};
    printf("%d\n", misalignment(&result, 64));
    return result;
}

struct tagged table[3] = {{1, 1.5}, {2, -2.25}, {3, 1e100}};

int main(void) {
    for (int i = 0; i < 3; i++) {
        table[i] = bump(table[i]);
        table[i].value += 1;
        printf("%d %g\n", table[i].tag, table[i].value);
    }
    struct skewed skewed = swap((struct skewed){1.25f, 7.5});
    struct tiny tiny = halve((struct tiny){9, 'x'});
    struct spread spread = turn((struct spread){3, 4});
    printf("%g %g %g %c %g %g\n", skewed.first, skewed.second, tiny.value, tiny.tag, spread.first, spread.second);
    printf("%g\n", mix(1, (struct lone){2}, 3, (struct pair){4, 5}, 0.5f).value);
    struct line line = scale(3, (struct line){{1.5, -2}});
    printf("%g %g %d\n", line.values[0], line.values[1], misalignment(&line, 64));
    printf("%zu %zu %zu %zu\n", sizeof table, sizeof skewed, sizeof spread, sizeof(struct lone));
    return 0;
}
