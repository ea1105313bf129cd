/* Electric and magnetic fields on a plane, and heat in a cube. */
#include <stdio.h>

enum { N = 70, M = 20 };
double ex[N][N], ey[N][N], hz[N][N], hot[M][M][M], warm[M][M][M];

void fields(int n, double ex[N][N], double ey[N][N], double hz[N][N]) {
    for (int i = 1; i < n; i++)
        for (int j = 0; j < n; j++) ey[i][j] -= 0.5 * (hz[i][j] - hz[i - 1][j]);
    for (int i = 0; i < n; i++)
        for (int j = 1; j < n; j++) ex[i][j] -= 0.5 * (hz[i][j] - hz[i][j - 1]);
    for (int i = 0; i < n - 1; i++)
        for (int j = 0; j < n - 1; j++) hz[i][j] -= 0.7 * (ex[i][j + 1] - ex[i][j] + ey[i + 1][j] - ey[i][j]);
}

void heat(int n, double a[M][M][M], double b[M][M][M]) {
    for (int i = 1; i < n - 1; i++)
        for (int j = 1; j < n - 1; j++)
            for (int k = 1; k < n - 1; k++)
                b[i][j][k] = a[i][j][k] + 0.1 * (a[i + 1][j][k] + a[i - 1][j][k] + a[i][j + 1][k] + a[i][j - 1][k] + a[i][j][k + 1] + a[i][j][k - 1] - 6 * a[i][j][k]);
}

int main(int count, char **words) {
    hz[N / 2][N / 3] = hot[9][8][7] = 1000;
    for (int step = 0; step < 80; step++) {
        fields(N + 1 - count, ex, ey, hz);
        heat(M + 1 - count, hot, warm), heat(M + 1 - count, warm, hot);
    }
    printf("%.4f %.6f\n", hz[20][20], hot[10][10][10]);
}
