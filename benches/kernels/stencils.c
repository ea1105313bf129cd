/* Relaxation on grids: from one into another, in place, and as a recurrence along each row. */
#include <stdio.h>

enum { N = 80 };
double grid[N][N], other[N][N], damping[N][N];
float line[N * N], next[N * N];

void jacobi(int n, double from[N][N], double to[N][N]) {
    for (int i = 1; i < n - 1; i++)
        for (int j = 1; j < n - 1; j++)
            to[i][j] = 0.2 * (from[i][j] + from[i][j - 1] + from[i][j + 1] + from[i + 1][j] + from[i - 1][j]);
}

void in_place(int n, double g[N][N]) {
    for (int i = 1; i < n - 1; i++)
        for (int j = 1; j < n - 1; j++) g[i][j] = 0.25 * (g[i - 1][j] + g[i + 1][j] + g[i][j + 1] + g[i][j - 1]);
}

void sweep(int n, double g[N][N], double weights[N][N]) {
    for (int i = 0; i < n; i++) {
        for (int j = 1; j < n; j++) g[i][j] = 0.5 * g[i][j] + 0.125 * g[i][j - 1] * weights[i][j];
        for (int j = n - 2; j >= 0; j--) g[i][j] += 0.25 * g[i][j + 1];
    }
}

void diffuse(int n, const float *restrict from, float *restrict to) {
    for (int i = 1; i < n - 1; i++) to[i] = 0.25f * from[i - 1] + 0.5f * from[i] + 0.25f * from[i + 1];
}

int main(int count, char **words) {
    int n = N + 1 - count;
    for (int i = 0; i < N * N; i++) grid[i / N][i % N] = damping[i / N][i % N] = line[i] = i % 13 * 0.125f;
    for (int step = 0; step < 60; step++) {
        jacobi(n, grid, other), jacobi(n, other, grid);
        in_place(n, grid);
        sweep(n, grid, damping);
        diffuse(n * n, line, next), diffuse(n * n, next, line);
    }
    printf("%.4e %.3f\n", grid[2][3], line[50]);
}
