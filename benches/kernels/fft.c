/* A radix-2 Fourier transform in double precision, there and back. */
#include <math.h>
#include <stdio.h>

enum { N = 1024 };
double re[N], im[N], cosines[N / 2], sines[N / 2];

void transform(double *x, double *y, int n, double sign) {
    for (int i = 1, j = 0; i < n; i++) {
        int bit = n >> 1;
        for (; j & bit; bit >>= 1) j ^= bit;
        j |= bit;
        if (i < j) {
            double t = x[i], u = y[i];
            x[i] = x[j], y[i] = y[j];
            x[j] = t, y[j] = u;
        }
    }
    for (int half = 1; half < n; half *= 2) {
        int stride = n / (2 * half);
        for (int start = 0; start < n; start += 2 * half)
            for (int k = 0; k < half; k++) {
                double c = cosines[k * stride], s = sign * sines[k * stride];
                int a = start + k, b = a + half;
                double tr = x[b] * c - y[b] * s, ti = x[b] * s + y[b] * c;
                x[b] = x[a] - tr, y[b] = y[a] - ti;
                x[a] += tr, y[a] += ti;
            }
    }
}

int main(void) {
    for (int i = 0; i < N / 2; i++) cosines[i] = cos(2 * M_PI * i / N), sines[i] = sin(2 * M_PI * i / N);
    for (int i = 0; i < N; i++) re[i] = i % 17 - 8, im[i] = i % 5;
    double energy = 0;
    for (int round = 0; round < 120; round++) {
        transform(re, im, N, -1);
        for (int i = 0; i < N; i++) energy += re[i] * re[i] + im[i] * im[i];
        transform(re, im, N, 1);
        for (int i = 0; i < N; i++) re[i] *= 1.0 / N, im[i] *= 1.0 / N;
    }
    printf("%.6e %.4f\n", energy, re[100]);
}
