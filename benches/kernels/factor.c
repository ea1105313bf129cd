/* Factors a matrix in two ways, and solves triangular systems. */
#include <math.h>
#include <stdio.h>

enum { N = 90 };
static double matrix[N][N], right[N], solution[N];

static void fill(int n, double m[N][N]) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) m[i][j] = i == j ? n : (i + j) % 9 * 0.0625;
}

__attribute__((noinline)) void eliminate(int n, double m[N][N]) {
    for (int k = 0; k < n; k++)
        for (int i = k + 1; i < n; i++) {
            m[i][k] /= m[k][k];
            for (int j = k + 1; j < n; j++) m[i][j] -= m[i][k] * m[k][j];
        }
}

__attribute__((noinline)) void cholesky(int n, double m[N][N]) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            for (int k = 0; k < j; k++) m[i][j] -= m[i][k] * m[j][k];
            m[i][j] = i == j ? sqrt(m[i][i]) : m[i][j] / m[j][j];
        }
}

__attribute__((noinline)) void substitute(int n, double m[N][N], const double *b, double *x) {
    for (int i = n - 1; i >= 0; i--) {
        double rest = b[i];
        for (int j = i + 1; j < n; j++) rest -= m[i][j] * x[j];
        x[i] = rest / m[i][i];
    }
}

int main(int count, char **words) {
    int n = N + 1 - count;
    double sum = 0;
    for (int round = 0; round < 10; round++) {
        fill(n, matrix);
        eliminate(n, matrix);
        for (int i = 0; i < 20; i++) right[i] = round + i, substitute(n, matrix, right, solution), sum += solution[i];
        fill(n, matrix);
        cholesky(n, matrix);
        sum += matrix[n - 1][round];
    }
    printf("%.6f\n", sum);
}
