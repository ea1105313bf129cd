// Fixed-point signal processing: a FIR filter, a Fourier transform, and ADPCM.

#include "board.h"

enum { SIZE = 128, TAPS = 12 };

static int16_t samples[SIZE], filtered[SIZE], sines[SIZE];

static int16_t saturate(int32_t x) { return x > 32767 ? 32767 : x < -32768 ? -32768 : x; }

static void filter(int16_t *to, const int16_t *from, const int16_t *taps) {
    for (int i = TAPS; i < SIZE; i++) {
        int32_t sum = 0;
        for (int j = 0; j < TAPS; j++) sum += from[i - j] * taps[j];
        to[i] = saturate(sum >> 15);
    }
}

static void transform(int16_t *re, int16_t *im) {
    for (int i = 1, j = 0; i < SIZE; i++) {
        int bit = SIZE / 2;
        for (; j & bit; bit >>= 1) j ^= bit;
        j |= bit;
        int16_t kept = re[i];
        if (i < j) re[i] = re[j], re[j] = kept;
    }
    for (int half = 1, step = SIZE / 2; half < SIZE; half *= 2, step /= 2)
        for (int start = 0; start < SIZE; start += 2 * half)
            for (int k = 0; k < half; k++) {
                int a = start + k, b = a + half, sine = -sines[k * step], cosine = sines[k * step + SIZE / 4];
                int x = (re[b] * cosine - im[b] * sine) >> 15, y = (re[b] * sine + im[b] * cosine) >> 15;
                re[b] = (re[a] - x) / 2, im[b] = (im[a] - y) / 2;
                re[a] = (re[a] + x) / 2, im[a] = (im[a] + y) / 2;
            }
}

static uint32_t integer_root(uint32_t n) {
    uint32_t root = 0;
    for (uint32_t bit = 1 << 30; bit; bit >>= 2) {
        if (n >= root + bit) n -= root + bit, root += 2 * bit;
        root >>= 1;
    }
    return root;
}

struct coder {
    int16_t predicted;
    uint16_t step;
};

static uint8_t encode(struct coder *coder, int16_t sample) {
    static const uint8_t growth[8] = {57, 57, 57, 57, 77, 102, 128, 153};
    int error = sample - coder->predicted, size = (error < 0 ? -error : error) * 4 / coder->step;
    if (size > 7) size = 7;
    int change = (2 * size + 1) * coder->step / 8, step = coder->step * growth[size] / 64;
    coder->predicted = saturate(coder->predicted + (error < 0 ? -change : change));
    coder->step = step < 127 ? 127 : step > 24576 ? 24576 : step;
    return size | (error < 0) << 3;
}

int main(void) {
    static const int16_t taps[TAPS] = {-310, -120, 980, 3020, 5410, 7030, 7030, 5410, 3020, 980, -120, -310};
    static int16_t imaginary[SIZE];
    for (int i = 0; i < SIZE; i++) {
        int phase = i % (SIZE / 2), parabola = phase * (SIZE / 2 - phase) * 31;
        sines[i] = i < SIZE / 2 ? parabola : -parabola;
    }
    for (int i = 0; i < SIZE; i++) samples[i] = sines[5 * i % SIZE] / 2 + (int)(next_random() % 4000) - 2000;
    filter(filtered, samples, taps);
    uint32_t codes = 0, spectrum = 0;
    struct coder coder = {0, 127};
    for (int i = 0; i < SIZE; i++) codes = mix(codes, encode(&coder, filtered[i]));
    transform(filtered, imaginary);
    for (int i = 0; i < SIZE / 2; i++)
        spectrum = mix(spectrum, integer_root(filtered[i] * filtered[i] + imaginary[i] * imaginary[i]));
    report("codes", codes);
    report("spectrum", spectrum);
}
