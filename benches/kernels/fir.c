/* Fixed-point filters: a long FIR, a cascade of biquads, and an autocorrelation. */
#include <stdint.h>
#include <stdio.h>

enum { SAMPLES = 2000, TAPS = 50, SECTIONS = 6, LAGS = 12 };

struct biquad {
    int32_t b0, b1, b2, a1, a2, z1, z2;
};

int16_t input[SAMPLES + TAPS], taps[TAPS], output[SAMPLES];
struct biquad cascade[SECTIONS];

void fir(const int16_t *x, const int16_t *h, int16_t *y, int count, int length) {
    for (int i = 0; i < count; i++) {
        int32_t sum = 0;
        for (int k = 0; k < length; k++) sum += x[i + k] * h[k];
        y[i] = (int16_t)(sum >> 15);
    }
}

void iir(struct biquad *sections, int count, int16_t *samples, int length) {
    for (int i = 0; i < length; i++) {
        int32_t x = samples[i];
        for (struct biquad *s = sections; s < sections + count; s++) {
            int32_t y = (s->b0 * x + s->z1) >> 12;
            s->z1 = s->b1 * x - s->a1 * y + s->z2;
            s->z2 = s->b2 * x - s->a2 * y;
            x = y;
        }
        samples[i] = (int16_t)x;
    }
}

void correlate(const int16_t *x, int length, int64_t *result, int lags) {
    for (int lag = 0; lag < lags; lag++) {
        int64_t sum = 0;
        for (int i = lag; i < length; i++) sum += (int64_t)x[i] * x[i - lag];
        result[lag] = sum;
    }
}

int main(void) {
    uint32_t seed = 1;
    uint64_t check = 0;
    for (int i = 0; i < SAMPLES + TAPS; i++) input[i] = (int16_t)((seed = seed * 69069 + 1) >> 20) - 2048;
    for (int i = 0; i < TAPS; i++) taps[i] = (int16_t)(i * (TAPS - i) * 3);
    for (int i = 0; i < SECTIONS; i++) cascade[i] = (struct biquad){900 + i, 1800, 900, -1200, 700 + i, 0, 0};
    for (int round = 0; round < 50; round++) {
        int64_t lags[LAGS];
        input[round] ^= 85;
        fir(input, taps, output, SAMPLES, TAPS - (round & 1));
        iir(cascade, SECTIONS, output, SAMPLES);
        correlate(output, SAMPLES, lags, LAGS);
        for (int i = 0; i < LAGS; i++) check = check * 31 + (uint64_t)lags[i];
    }
    printf("%llx\n", (unsigned long long)check);
}
