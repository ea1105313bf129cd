/* The reversible 5/3 wavelet by lifting, over the rows and the columns of a picture. */
#include <stdio.h>

enum { SIDE = 128 };
int picture[SIDE * SIDE];

void lift(int *x, int count, int stride, int sign) {
    for (int pass = 0; pass < 2; pass++)
        if ((pass == 0) == (sign > 0))
            for (int i = 1; i < count - 1; i += 2) x[i * stride] -= sign * ((x[(i - 1) * stride] + x[(i + 1) * stride]) >> 1);
        else
            for (int i = 2; i < count - 1; i += 2) x[i * stride] += sign * ((x[(i - 1) * stride] + x[(i + 1) * stride] + 2) >> 2);
}

int quantize(int *x, int count, int threshold) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
        if (x[i] < threshold && x[i] > -threshold) x[i] = 0;
        kept += x[i] != 0;
    }
    return kept;
}

int main(void) {
    unsigned check = 0;
    for (int round = 0; round < 40; round++) {
        for (int i = 0; i < SIDE * SIDE; i++) picture[i] = (i * (i >> 6) + round) & 255;
        for (int i = 0; i < SIDE; i++) lift(picture + i * SIDE, SIDE, 1, 1);
        for (int i = 0; i < SIDE; i++) lift(picture + i, SIDE, SIDE, 1);
        check += quantize(picture, SIDE * SIDE, round);
        for (int i = 0; i < SIDE; i++) lift(picture + i, SIDE, SIDE, -1);
        for (int i = 0; i < SIDE; i++) lift(picture + i * SIDE, SIDE, 1, -1);
        check = check * 17 + picture[round * 301];
    }
    printf("%08x\n", check);
}
