/* Lloyd's clustering of points, and a Kalman filter with small matrices. */
#include <stdio.h>

enum { POINTS = 600, AXES = 6, CENTRES = 10, ORDER = 4 };
float points[POINTS][AXES], centres[CENTRES][AXES];
typedef struct {
    double at[ORDER][ORDER];
} matrix;

int nearest(const float *point) {
    int best = 0;
    float least = 1e30f;
    for (int c = 0; c < CENTRES; c++) {
        float square = 0;
        for (int k = 0; k < AXES; k++) square += (point[k] - centres[c][k]) * (point[k] - centres[c][k]);
        if (square < least) least = square, best = c;
    }
    return best;
}

void regroup(void) {
    float sums[CENTRES][AXES] = {0};
    int sizes[CENTRES] = {0};
    for (int i = 0; i < POINTS; i++) {
        int c = nearest(points[i]);
        sizes[c]++;
        for (int k = 0; k < AXES; k++) sums[c][k] += points[i][k];
    }
    for (int c = 0; c < CENTRES; c++)
        for (int k = 0; k < AXES && sizes[c]; k++) centres[c][k] = sums[c][k] / sizes[c];
}

/* The product of the first and the transpose of the second. */
matrix times(const matrix *a, const matrix *b) {
    matrix result = {0};
    for (int i = 0; i < ORDER; i++)
        for (int j = 0; j < ORDER; j++)
            for (int k = 0; k < ORDER; k++) result.at[i][j] += a->at[i][k] * b->at[j][k];
    return result;
}

int main(void) {
    matrix step = {{{1, 0.1}, {0, 1, 0.1}, {0, 0, 1, 0.1}, {0, 0, 0, 0.9}}}, spread = step;
    for (int i = 0; i < POINTS * AXES; i++) points[i / AXES][i % AXES] = i / AXES % CENTRES * 40 + i * i % 13;
    for (int i = 0; i < CENTRES * AXES; i++) centres[i / AXES][i % AXES] = i / AXES * 41;
    for (int round = 0; round < 60; round++) regroup();
    for (int round = 0; round < 25000; round++) {
        matrix half = times(&step, &spread);
        spread = times(&step, &half);
        half = spread;
        for (int i = 0; i < ORDER; i++)
            for (int j = 0; j < ORDER; j++) spread.at[i][j] += (i == j) * 0.01 - half.at[i][0] * half.at[j][0] / (half.at[0][0] + 1);
    }
    printf("%.2f %.5f\n", centres[4][2], spread.at[0][0]);
}
