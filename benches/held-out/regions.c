/* Images again: a running blur, an integral image, erosion and a chamfer distance. */
#include <stdint.h>
#include <stdio.h>

enum { W = 150, H = 100 };
uint8_t image[H][W], blurred[H][W], eroded[H][W];
uint32_t integral[H][W];
short far[H][W];

static int least(int a, int b) { return a < b ? a : b; }

void blur(int radius) {
    for (int y = 0; y < H; y++) {
        unsigned sum = 0;
        for (int x = 0; x < radius; x++) sum += image[y][x];
        for (int x = radius; x < W; x++) sum += image[y][x] - image[y][x - radius], blurred[y][x] = (uint8_t)(sum / 5);
    }
}

void integrate(void) {
    for (int y = 1; y < H; y++)
        for (int x = 1; x < W; x++) integral[y][x] = blurred[y][x] + integral[y - 1][x] + integral[y][x - 1] - integral[y - 1][x - 1];
}

void erode(void) {
    for (int y = 1; y < H - 1; y++)
        for (int x = 1; x < W - 1; x++)
            eroded[y][x] = least(least(blurred[y - 1][x], blurred[y + 1][x]), least(blurred[y][x - 1], blurred[y][x + 1]));
}

void chamfer(int threshold) {
    for (int y = 1; y < H; y++)
        for (int x = 1; x < W - 1; x++)
            far[y][x] = eroded[y][x] < threshold ? 0 : least(least(far[y][x - 1], far[y - 1][x]) + 3, least(far[y - 1][x - 1], far[y - 1][x + 1]) + 4);
}

int main(void) {
    uint32_t check = 0;
    for (int i = 0; i < W * H; i++) image[i / W][i % W] = (uint8_t)(i * i >> 11);
    for (int round = 0; round < 50; round++) {
        blur(3 + round % 3), integrate(), erode(), chamfer(40 + round);
        check = check * 9 + integral[H - 1][W - 1] + far[round + 20][77];
    }
    printf("%08x\n", check);
}
