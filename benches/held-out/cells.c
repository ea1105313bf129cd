/* Conway's game of life, and points that escape from Mandelbrot's set in fixed point. */
#include <stdint.h>
#include <stdio.h>

enum { SIDE = 66 };
uint8_t boards[2][SIDE][SIDE];

int generation(uint8_t from[SIDE][SIDE], uint8_t to[SIDE][SIDE]) {
    int alive = 0;
    for (int y = 1; y < SIDE - 1; y++)
        for (int x = 1; x < SIDE - 1; x++) {
            int around = 0;
            for (int j = -1; j <= 1; j++)
                for (int i = -1; i <= 1; i++)
                    if (i || j) around += from[y + j][x + i];
            alive += to[y][x] = around == 3 || (around == 2 && from[y][x]);
        }
    return alive;
}

int escape(int32_t re, int32_t im, int limit) {
    int64_t x = 0, y = 0;
    int count = 0;
    for (; count < limit && x * x + y * y < 4ll << 48; count++) {
        int64_t next = ((x * x - y * y) >> 24) + re;
        y = (x * y >> 23) + im, x = next;
    }
    return count;
}

int main(void) {
    uint32_t check = 0;
    for (int y = 1; y < SIDE - 1; y++)
        for (int x = 1; x < SIDE - 1; x++) boards[0][y][x] = (x * x * 7 + y * x * y) % 11 < 4;
    for (int round = 0; round < 200; round++) {
        check = check * 3 + generation(boards[round & 1], boards[~round & 1]);
        for (int x = 0; x < 120; x++) check += escape((x - 90) * 350000, (round - 100) * 180000, 100);
    }
    printf("%08x\n", check);
}
