/* Conjugate gradients on a sparse matrix that is stored by rows. */
#include <stdio.h>

enum { SIDE = 40, N = SIDE * SIDE };
int starts[N + 1], columns[5 * N];
double entries[5 * N], x[N], residual[N], direction[N], image[N];

void multiply(int n, const int *start, const int *column, const double *entry, const double *in, double *out) {
    for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int k = start[i]; k < start[i + 1]; k++) sum += entry[k] * in[column[k]];
        out[i] = sum;
    }
}

double dot(int n, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < n; i++) sum += a[i] * b[i];
    return sum;
}

void combine(int n, double *out, const double *a, double factor, const double *b) {
    for (int i = 0; i < n; i++) out[i] = a[i] + factor * b[i];
}

int main(void) {
    static const int neighbours[5] = {-SIDE, -1, 0, 1, SIDE};
    double total = 0;
    for (int i = 0, used = 0; i < N; starts[++i] = used)
        for (int k = 0; k < 5; k++)
            if (i + neighbours[k] >= 0 && i + neighbours[k] < N) columns[used] = i + neighbours[k], entries[used++] = k == 2 ? 4.5 : -1;
    for (int round = 0; round < 8; round++) {
        for (int i = 0; i < N; i++) x[i] = 0, direction[i] = residual[i] = (i + round) % 9;
        double square = dot(N, residual, residual);
        for (int step = 0; step < 35; step++) {
            multiply(N, starts, columns, entries, direction, image);
            double length = square / dot(N, direction, image), old = square;
            combine(N, x, x, length, direction), combine(N, residual, residual, -length, image);
            square = dot(N, residual, residual);
            combine(N, direction, residual, square / old, direction);
        }
        total += x[N / 2];
    }
    printf("%.5f\n", total);
}
