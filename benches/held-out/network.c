/* Inference in a small neural network with weights of eight bits. */
#include <stdint.h>
#include <stdio.h>

enum { SIDE = 16, CHANNELS = 8, POOLED = (SIDE - 2) / 2, FEATURES = POOLED * POOLED * CHANNELS, CLASSES = 24 };
int8_t input[SIDE][SIDE][CHANNELS], filters[CHANNELS][3][3][CHANNELS], maps[SIDE - 2][SIDE - 2][CHANNELS];
int8_t features[FEATURES], weights[CLASSES * FEATURES];

void convolve(int channels) {
    for (int y = 0; y < SIDE - 2; y++)
        for (int x = 0; x < SIDE - 2; x++)
            for (int out = 0; out < channels; out++) {
                int32_t sum = 0;
                for (int j = 0; j < 3; j++)
                    for (int i = 0; i < 3; i++)
                        for (int c = 0; c < CHANNELS; c++) sum += input[y + j][x + i][c] * filters[out][j][i][c];
                maps[y][x][out] = (int8_t)(sum < 0 ? 0 : sum >> 9 > 127 ? 127 : sum >> 9);
            }
}

void pool(int8_t *out) {
    for (int y = 0; y < POOLED; y++)
        for (int x = 0; x < POOLED; x++)
            for (int c = 0; c < CHANNELS; c++) {
                int8_t most = 0;
                for (int k = 0; k < 4; k++)
                    if (maps[2 * y + k / 2][2 * x + k % 2][c] > most) most = maps[2 * y + k / 2][2 * x + k % 2][c];
                *out++ = most;
            }
}

int classify(const int8_t *in, const int8_t *w, int inputs, int classes) {
    int best = INT32_MIN;
    while (classes--) {
        int sum = 0;
        for (int i = 0; i < inputs; i++) sum += in[i] * *w++;
        if (sum > best) best = sum;
    }
    return best;
}

static uint32_t seed = 5;
static void fill(void *bytes, int size) {
    for (int i = 0; i < size; i++) ((uint8_t *)bytes)[i] = (seed = seed * 69069 + 7) >> 24;
}

int main(void) {
    uint32_t check = 0;
    fill(filters, sizeof filters), fill(weights, sizeof weights);
    for (int round = 0; round < 60; round++) {
        fill(input, sizeof input), convolve(CHANNELS), pool(features);
        check = check * 11 + classify(features, weights, FEATURES, CLASSES);
    }
    printf("%08x\n", check);
}
