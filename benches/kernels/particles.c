/* Gravity between bodies, polynomials by Horner's rule, and integer matrices. */
#include <math.h>
#include <stdio.h>

enum { BODIES = 24, N = 20, POINTS = 500 };

struct body {
    double position[3], velocity[3], mass;
} bodies[BODIES];
float points[POINTS], values[POINTS];
long left[N][N], right[N][N], product[N][N];

void advance(struct body *all, int count, double step) {
    for (int i = 0; i < count; i++)
        for (int j = i + 1; j < count; j++) {
            double apart[3], square = 0.5;
            for (int k = 0; k < 3; k++) apart[k] = all[i].position[k] - all[j].position[k], square += apart[k] * apart[k];
            double pull = step / (square * sqrt(square));
            for (int k = 0; k < 3; k++) {
                all[i].velocity[k] -= apart[k] * all[j].mass * pull;
                all[j].velocity[k] += apart[k] * all[i].mass * pull;
            }
        }
    for (int i = 0; i < count; i++)
        for (int k = 0; k < 3; k++) all[i].position[k] += step * all[i].velocity[k];
}

void polynomial(const float *x, float *y, int count) {
    for (int i = 0; i < count; i++) y[i] = (((0.02f * x[i] + 0.1f) * x[i] + 0.5f) * x[i] + 1) * x[i] + 1;
}

void multiply(long a[N][N], long b[N][N], long c[N][N]) {
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) {
            c[i][j] = 0;
            for (int k = 0; k < N; k++) c[i][j] += a[i][k] * b[k][j];
        }
}

int main(void) {
    double sum = 0;
    for (int i = 0; i < BODIES; i++) bodies[i] = (struct body){{i % 3, i % 5, i % 7}, {0, 0, 0}, 1 + i % 2};
    for (int i = 0; i < POINTS; i++) points[i] = i * 0.002f;
    for (int i = 0; i < N * N; i++) left[i / N][i % N] = i * 7 % 31, right[i / N][i % N] = i * 5 % 23;
    for (int round = 0; round < 300; round++) {
        advance(bodies, BODIES, 0.001);
        for (int i = 0; i < 6; i++) polynomial(points + i, values, POINTS - i), sum += values[round];
        left[round % N][3]++;
        multiply(left, right, product);
        sum += product[round % N][7];
    }
    printf("%.5e %.4f\n", sum, bodies[3].position[1]);
}
