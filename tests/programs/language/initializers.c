// Each initializer is given to a static and to an automatic object, and both are dumped.
#include <stdio.h>
#include <string.h>

static void dump(const char *name, const void *object, size_t size) {
    printf("%s:", name);
    for (size_t at = 0; at < size; at++) printf("%s%02x", at % 4 ? "" : " ", ((unsigned char *)object)[at]);
    putchar('\n');
}

#define BOTH(declarator, ...) do { \
    { static declarator = __VA_ARGS__; dump(#declarator, &x, sizeof x); } \
    { declarator = __VA_ARGS__; dump(#declarator, &x, sizeof x); } \
} while (0)

struct point { short x, y; };
struct shape { struct point corners[2]; char name[4]; };
union word { int whole; char bytes[4]; struct point halves; };
struct nested { int a; struct { short b; union { short c; char d[2]; }; }; int e; };
struct bits { unsigned a : 3, b : 13; int c : 16; };
struct flexible { int count; short items[]; };

int table[4] = {10, 20, 30, 40};
struct shape square = {{{1, 2}, {3, 4}}, "sq"};
int *inside = &table[3] - 1, *literal = (int[]){7, 8} + 1;
short *member = &square.corners[1].y;
const char *tail = "prefix" + 3, letter = "abc"[1];
long distance = &table[3] - table, as_number = (long)&((struct shape *)0)->name[1];
const struct point origin = {5, 6};
struct flexible primes = {3, {2, 3, 5}};
int (*functions[])(const char *) = {puts, &puts, *puts};
extern int tentative[];
int tentative[3], tentative[];

static int calls;
static int next(void) { return ++calls; }
static struct point make(int n) { return (struct point){n, -n}; }

int main(void) {
    BOTH(short x[2][3], {1, 2, 3, 4});
    BOTH(short x[][2], {{1}, 2, 3, {4}});
    BOTH(short x[], {[3] = 1, 2, [1] = 3, 4, 5});
    BOTH(short x[8], {[1 ... 5] = 9, [3] = 0, [6 ... 7] = 1});
    BOTH(short x[2][3], {[0 ... 1][1 ... 2] = 7, [1] = {1}});
    BOTH(char x[], "a\0b" "\x41\101");
    BOTH(char x[3], "abc");
    BOTH(char x[8], {"ab"});
    BOTH(char x[2][4], {"abc", [0][1] = 0, [1] = "z"});
    BOTH(struct shape x, {1, 2, 3, 4, "ab"});
    BOTH(struct shape x, {.corners[1].x = 5, 6, 'n', .corners[0] = {.y = 1}});
    BOTH(struct shape x, {.corners = {{1, 2}, {3, 4}}, .corners[0] = {9}});
    BOTH(struct shape x, {origin, (struct point){7, 8}});
    BOTH(union word x, {.whole = -1, .bytes[1] = 1});
    BOTH(union word x, {.halves.y = 2, .halves.x = 1});
    BOTH(struct nested x, {1, 2, 3, 4});
    BOTH(struct nested x, {.d = {1, 2}, 5, .b = 3});
    BOTH(struct bits x, {9, 0x1234, -2});
    BOTH(struct bits x, {.c = 1, .a = 5});
    BOTH(int x, {3});
    BOTH(char x[24], {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19});

    printf("%d %d %d %s %c %ld %ld\n", *inside, *literal, *member, tail, letter, distance, as_number);
    printf("%d %d %zu\n", primes.count, primes.items[2], sizeof tentative);
    functions[2]("called");

    int once[4] = {[0 ... 3] = next()};
    struct point made[3] = {[0 ... 1] = make(next()), make(5)};
    dump("once", once, sizeof once), dump("made", made, sizeof made);
    struct point p = {1, 2};
    p = (struct point){p.y, p.x};
    for (int round = 0; round < 2; round++) {
        int *fresh = (int[3]){round}, dirty[40] = {[20] = round};
        printf("%d %d %d %d\n", p.x, fresh[0], fresh[2]++, dirty[39]++);
    }
    return 0;
}
