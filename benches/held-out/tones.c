/* Detects tones with Goertzel's filter, and resamples, in single precision. */
#include <stdio.h>

enum { SAMPLES = 3000, BINS = 8 };
float signal[SAMPLES], resampled[SAMPLES];

float power(const float *x, int count, float coefficient) {
    float last = 0, before = 0;
    for (int i = 0; i < count; i++) {
        float next = x[i] + coefficient * last - before;
        before = last, last = next;
    }
    return last * last + before * before - coefficient * last * before;
}

void resample(const float *in, float *out, int count, float step) {
    for (int i = 0; i < count; i++) {
        float at = i * step;
        int whole = (int)at;
        out[i] = in[whole] + (at - whole) * (in[whole + 1] - in[whole]);
    }
}

void window(float *x, int count) {
    for (int i = 0; i < count; i++) x[i] *= 1 - (2.0f * i - count) * (2.0f * i - count) * 1e-7f;
}

int main(void) {
    double total = 0;
    for (int i = 0; i < SAMPLES; i++) signal[i] = i % 16 - 7.5f + (i % 5) * 0.5f;
    for (int round = 0; round < 200; round++) {
        resample(signal, resampled, SAMPLES, 0.5f + round / 512.0f);
        window(resampled, SAMPLES);
        for (int bin = 0; bin < BINS; bin++) total += power(resampled, SAMPLES, 1.9f - 0.2f * bin);
    }
    printf("%.2e\n", total);
}
