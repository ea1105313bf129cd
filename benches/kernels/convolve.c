/* Images: a 3 by 3 kernel, a change of colour space, a blend and a histogram. */
#include <stdint.h>
#include <stdio.h>

enum { WIDTH = 160, HEIGHT = 120, PIXELS = WIDTH * HEIGHT };
uint8_t colour[3 * PIXELS], grey[PIXELS], sharp[PIXELS];
unsigned counts[256];

static uint8_t clamp(int value) { return value < 0 ? 0 : value > 255 ? 255 : (uint8_t)value; }

void to_grey(const uint8_t *rgb, uint8_t *out, int count) {
    for (int i = 0; i < count; i++) out[i] = (uint8_t)((77 * rgb[3 * i] + 150 * rgb[3 * i + 1] + 29 * rgb[3 * i + 2]) >> 8);
}

void convolve(const uint8_t *in, uint8_t *out, int width, int height, const int kernel[3][3], int shift) {
    for (int y = 1; y < height - 1; y++)
        for (int x = 1; x < width - 1; x++) {
            int sum = 0;
            for (int j = -1; j <= 1; j++)
                for (int i = -1; i <= 1; i++) sum += kernel[j + 1][i + 1] * in[(y + j) * width + x + i];
            out[y * width + x] = clamp(sum >> shift);
        }
}

void blend(uint8_t *to, const uint8_t *from, int count, int alpha, int inverts) {
    for (int i = 0; i < count; i++) {
        int value = from[i];
        if (inverts) value = 255 - value;
        to[i] = (uint8_t)((value * alpha + to[i] * (255 - alpha)) / 255);
    }
}

void histogram(const uint8_t *in, int count, unsigned *bins) {
    for (int i = 0; i < count; i++) bins[in[i]]++;
}

int main(void) {
    static const int kernels[2][3][3] = {{{1, 2, 1}, {2, 4, 2}, {1, 2, 1}}, {{0, -16, 0}, {-16, 80, -16}, {0, -16, 0}}};
    unsigned check = 0;
    for (int i = 0; i < 3 * PIXELS; i++) colour[i] = (uint8_t)(i * 7 / 5 ^ i >> 9);
    for (int round = 0; round < 36; round++) {
        to_grey(colour, grey, PIXELS);
        convolve(grey, sharp, WIDTH, HEIGHT, kernels[round & 1], 4);
        blend(colour + round % 3 * PIXELS, sharp, PIXELS, 40 + round, round & 2);
        histogram(sharp, PIXELS, counts);
    }
    for (int i = 0; i < 256; i++) check = check * 131 + counts[i];
    printf("%08x\n", check);
}
