/* Motion estimation by sums of absolute differences, and bilinear scaling. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 128, HEIGHT = 96, BLOCK = 16, REACH = 4 };
uint8_t before[HEIGHT * WIDTH], after[HEIGHT * WIDTH];

int difference(const uint8_t *a, const uint8_t *b, int stride, int limit) {
    int sum = 0;
    for (int y = 0; y < BLOCK && sum < limit; y++, a += stride, b += stride)
        for (int x = 0; x < BLOCK; x++) sum += abs(a[x] - b[x]);
    return sum;
}

void zoom(const uint8_t *in, uint8_t *out, int width, int height, int step) {
    for (int y = 0; y < height; y++) {
        const uint8_t *row = in + (y * step >> 8) * width;
        int down = y * step & 255;
        for (int x = 0; x < width; x++) {
            int at = x * step >> 8, right = x * step & 255;
            int upper = row[at] * (256 - right) + row[at + 1] * right;
            int lower = row[at + width] * (256 - right) + row[at + width + 1] * right;
            out[y * width + x] = (uint8_t)((upper * (256 - down) + lower * down) >> 16);
        }
    }
}

int main(void) {
    unsigned check = 0;
    for (int i = 0; i < HEIGHT * WIDTH; i++) before[i] = (uint8_t)(i % WIDTH * (i / WIDTH) / 9);
    for (int round = 0; round < 24; round++) {
        zoom(before, after, WIDTH, HEIGHT, 250 - round);
        for (int y = BLOCK; y < HEIGHT - BLOCK; y += BLOCK)
            for (int x = BLOCK; x < WIDTH - BLOCK; x += BLOCK) {
                int best = 1 << 30, at = y * WIDTH + x;
                for (int dy = -REACH; dy <= REACH; dy++)
                    for (int dx = -REACH; dx <= REACH; dx++) {
                        int sum = difference(after + at, before + at + dy * WIDTH + dx, WIDTH, best);
                        if (sum < best) best = sum;
                    }
                check = check * 3 + best;
            }
    }
    printf("%08x\n", check);
}
