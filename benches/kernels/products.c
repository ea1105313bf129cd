/* Products of matrices and vectors in double precision, in the usual loop orders. */
#include <stdio.h>

enum { N = 70 };
double a[N][N], b[N][N], c[N][N], d[N][N], x[N], y[N], t[N];

void by_rows(int n, double alpha, double out[N][N], double left[N][N], double right[N][N]) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) out[i][j] *= 0.5;
        for (int k = 0; k < n; k++)
            for (int j = 0; j < n; j++) out[i][j] += alpha * left[i][k] * right[k][j];
    }
}

void by_dots(int n, double out[N][N], double left[N][N], double right[N][N]) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            out[i][j] = 0;
            for (int k = 0; k < n; k++) out[i][j] += left[i][k] * right[k][j];
        }
}

void normal(int n, double m[N][N], const double *in, double *out, double *between) {
    for (int i = 0; i < n; i++) out[i] = 0;
    for (int i = 0; i < n; i++) {
        between[i] = 0;
        for (int j = 0; j < n; j++) between[i] += m[i][j] * in[j];
        for (int j = 0; j < n; j++) out[j] += m[i][j] * between[i];
    }
}

int main(int count, char **words) {
    int n = N + 1 - count;
    double sum = 0;
    for (int i = 0; i < N; i++) {
        x[i] = 1.0 / (i + 1);
        for (int j = 0; j < N; j++) a[i][j] = (i * j % 11) * 0.125, b[i][j] = (i + 2 * j) % 7 * 0.25;
    }
    for (int round = 0; round < 5; round++) {
        by_rows(n, 1.5, c, a, b);
        by_dots(n, d, c, a);
        for (int i = 0; i < 30; i++) normal(n, d, x, y, t), sum += y[i];
    }
    printf("%.6e\n", sum);
}
