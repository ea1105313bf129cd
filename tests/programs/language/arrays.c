// Pointer arithmetic, variable-length arrays and alloca.
#include <stdint.h>
#include <stdio.h>

struct odd { char bytes[12]; };

static int corner(int rows, int columns, int grid[static rows][columns]) {
    columns = 0;
    return grid[rows - 1][sizeof *grid / sizeof **grid - 1] + columns;
}
int unspecified(int, int[*][*]);

// Without freeing, these rounds would take gigabytes of stack.
static long churn(int size) {
    long sum = 0;
    int round = 0;
again:;
    char outer[size];
    outer[size - 1] = 1;
    for (int i = 0; i < 3; i++) {
        char inner[size];
        inner[0] = outer[size - 1];
        if (i == 0) continue;
        sum += inner[0];
        if (i == 1) break;
    }
    if (++round < 20000) goto again;
    return sum;
}

int main(void) {
    struct odd odds[7], *last = odds + 6;
    int line[5] = {0, 1, 2, 3, 4}, *p = line + 4, (*whole)[5] = &line;
    unsigned back = 2;
    printf("%td %td %d %d %d\n", last - odds, odds - last, *(p - back), p[-3], 2[line]);
    p -= 3, printf("%d ", *p++), printf("%d ", *++p), printf("%d\n", (int)((int *)(whole + 1) - p));

    int n = 3, m = 4;
    typedef int row[m++];
    row grid[n], *cursor = grid;
    for (int i = 0; i < 12; i++) grid[i / 4][i % 4] = i;
    n = 100, cursor++;
    printf("%zu %zu %d %d %td\n", sizeof grid, sizeof(row), m, cursor[1][2], &grid[2] - grid);
    printf("%d %zu ", corner(3, 4, grid), sizeof(long[m][2]));
    __typeof__(grid) twin;
    printf("%zu %d\n", sizeof twin, ((int (*)[m - 3])grid)[2][1]);
    printf("%ld\n", churn(100000));

    _Alignas(64) char aligned[n], fixed[3];
    char *blocks[3];
    for (int i = 0; i < 3; i++) *(blocks[i] = __builtin_alloca(n)) = i;
    printf("%d %d %d\n", (int)((uintptr_t)aligned % 64), (int)((uintptr_t)fixed % 64), *blocks[0] + *blocks[2]);
    return 0;
}
