/* Gram and Schmidt's orthogonalization by columns, and a covariance matrix. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void orthogonalize(int rows, int columns, double a[rows][columns], double r[columns][columns]) {
    for (int k = 0; k < columns; k++) {
        double square = 0;
        for (int i = 0; i < rows; i++) square += a[i][k] * a[i][k];
        r[k][k] = sqrt(square);
        for (int i = 0; i < rows; i++) a[i][k] /= r[k][k];
        for (int j = k + 1; j < columns; j++) {
            r[k][j] = 0;
            for (int i = 0; i < rows; i++) r[k][j] += a[i][k] * a[i][j];
            for (int i = 0; i < rows; i++) a[i][j] -= a[i][k] * r[k][j];
        }
    }
}

void covariance(int rows, int columns, double a[rows][columns], double c[columns][columns]) {
    for (int i = 0; i < columns; i++)
        for (int j = i; j < columns; j++) {
            double sum = 0;
            for (int k = 0; k < rows; k++) sum += a[k][i] * a[k][j];
            c[i][j] = c[j][i] = sum / (rows - 1);
        }
}

int main(int count, char **words) {
    int rows = 79 + count, columns = 59 + count;
    double(*a)[columns] = malloc(rows * sizeof *a), (*r)[columns] = malloc(columns * sizeof *r), total = 0;
    for (int round = 0; round < 10; round++) {
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < columns; j++) a[i][j] = (i * j + round) % 7 + (i == j) * 30;
        covariance(rows, columns, a, r), total += r[3][5];
        orthogonalize(rows, columns, a, r), total += r[columns - 1][columns - 1];
    }
    free(a), free(r);
    printf("%.5f\n", total);
}
