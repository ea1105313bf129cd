/* Dynamic programming in integers: edit distance, shortest paths, a knapsack and prefix sums. */
#include <stdio.h>

enum { LENGTH = 200, NODES = 48, CAPACITY = 1000 };
int distance[LENGTH + 1][LENGTH + 1], paths[NODES][NODES], best[CAPACITY + 1];
char first[LENGTH], second[LENGTH];

#define MIN(a, b) ((a) < (b) ? (a) : (b))

int edit_distance(const char *a, const char *b, int n) {
    for (int i = 0; i <= n; i++) distance[i][0] = distance[0][i] = i;
    for (int i = 1; i <= n; i++)
        for (int j = 1; j <= n; j++) {
            int gap = MIN(distance[i - 1][j], distance[i][j - 1]) + 1;
            distance[i][j] = MIN(gap, distance[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
        }
    return distance[n][n];
}

void shortest(int n, int p[NODES][NODES]) {
    for (int k = 0; k < n; k++)
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++) p[i][j] = MIN(p[i][j], p[i][k] + p[k][j]);
}

void add_item(int *values, int capacity, int weight, int value) {
    for (int room = capacity; room >= weight; room--)
        if (values[room - weight] + value > values[room]) values[room] = values[room - weight] + value;
}

void accumulate(int *values, int count) {
    for (int i = 1; i < count; i++) values[i] += values[i - 1] >> 4;
}

int main(int count, char **words) {
    unsigned seed = 3, check = 0;
    for (int round = 0; round < 16; round++) {
        for (int i = 0; i < LENGTH; i++) seed = seed * 69069 + 1, first[i] = seed >> 30, second[i] = seed >> 20 & 3;
        for (int i = 0; i < NODES * NODES; i++) paths[i / NODES][i % NODES] = (seed = seed * 69069 + 1) >> 22;
        check += edit_distance(first, second, LENGTH + 1 - count);
        shortest(NODES + 1 - count, paths);
        for (int i = 0; i <= CAPACITY; i++) best[i] = 0;
        for (int i = 0; i < 60; i++) add_item(best, CAPACITY, 1 + (seed >> i % 24 & 63), paths[i % NODES][round]);
        for (int i = 0; i < 40; i++) accumulate(best, CAPACITY + 1);
        check = check * 31 + best[CAPACITY];
    }
    printf("%08x\n", check);
}
