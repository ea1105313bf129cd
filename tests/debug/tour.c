// Something of every kind for a debugger to show. The tests find lines by their comments.
#include <stdarg.h>
#include <stdlib.h>

enum colour { RED = -1, GREEN, BLUE = 7 };
typedef struct node {
    struct node *next;
    const char *name;
    union {
        int whole;
        unsigned char bytes[4];
    };
    signed low : 3;
    unsigned high : 9;
    enum colour colour;
} node;
enum { UNUSED = 12 };
struct pair { double weight; long count; };
struct big { short cells[2][6]; };
struct tail { int size; char text[]; };

node last = {0, "last", {258}, -2, 300, BLUE};
static const float ratios[] = {0.5f, -2};
struct tail *volatile nothing;

static int factorial(int n) {
    if (n <= 1)
        return 1; // bottom
    return n * factorial(n - 1); // recursion
}

static int compare(const void *left, const void *right) {
    return *(const int *)left - *(const int *)right; // callback
}

static double by_value(struct pair pair, struct big big, char letter, int unused, ...) {
    va_list rest;
    va_start(rest, unused);
    double extra = va_arg(rest, double);
    va_end(rest);
    return pair.weight + big.cells[1][1] + letter + extra; // arguments
}

static int corner(int size, int grid[size][size]) {
    return grid[size - 1][size - 1]; // corner
}

static int squares(int count) {
    static int calls;
    int table[count];
    _Alignas(64) long aligned = -5;
    calls++;
    for (int i = 0; i < count; i++)
        table[i] = i * i;
    {
        int count = 99;
        return table[2] + count + aligned + calls; // shadow
    }
}

int main(void) {
    node first = {&last, "first", {1}, 3, 5, RED}; // start
    _Bool flag = 1;
    unsigned long long huge = -1;
    int (*function)(int) = factorial;
    int numbers[] = {3, 1, 2};
    int total = function(4); // step
    total += squares(4); // next
    qsort(numbers, 3, sizeof *numbers, compare); // sort
    total += corner(2, (int[2][2]){{1, 2}, {3, 0}});
    total += by_value((struct pair){1.5, 2}, (struct big){{{1}, {2, 3}}}, 'a', 8, ratios[0]);
    return total + flag + (int)huge + first.low + numbers[0] != 229; // end
}
