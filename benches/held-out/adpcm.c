/* Adaptive differential coding of sound, four bits to a sample. */
#include <stdint.h>
#include <stdio.h>

enum { SAMPLES = 4000 };
static const int8_t adjustments[8] = {-1, -1, -1, -1, 2, 4, 6, 8};
int16_t steps[80], sound[SAMPLES], heard[SAMPLES];
uint8_t codes[SAMPLES];

struct coder {
    int predicted, index;
};

static void follow(struct coder *c, int code) {
    int step = steps[c->index], change = (2 * (code & 7) + 1) * step >> 3;
    c->predicted += code & 8 ? -change : change;
    if (c->predicted > 32767) c->predicted = 32767;
    if (c->predicted < -32768) c->predicted = -32768;
    c->index += adjustments[code & 7];
    c->index = c->index < 0 ? 0 : c->index > 79 ? 79 : c->index;
}

void encode(const int16_t *in, uint8_t *out, int count) {
    struct coder c = {0, 0};
    for (int i = 0; i < count; i++) {
        int rest = in[i] - c.predicted, code = 0, step = steps[c.index];
        if (rest < 0) code = 8, rest = -rest;
        for (int bit = 4; bit; bit >>= 1, step >>= 1)
            if (rest >= step) code |= bit, rest -= step;
        follow(&c, out[i] = (uint8_t)code);
    }
}

void decode(const uint8_t *in, int16_t *out, int count) {
    struct coder c = {0, 0};
    for (int i = 0; i < count; i++) follow(&c, in[i]), out[i] = (int16_t)c.predicted;
}

int main(void) {
    uint32_t check = 0;
    for (int i = 0, step = 7; i < 80; i++, step += step / 10 + 1) steps[i] = (int16_t)step;
    for (int i = 0; i < SAMPLES; i++) sound[i] = (int16_t)((i * 37 % 400 - 200) * (i % 90));
    for (int round = 0; round < 120; round++) {
        sound[round] += 900;
        encode(sound, codes, SAMPLES);
        decode(codes, heard, SAMPLES);
        for (int i = 0; i < SAMPLES; i += 7) check = check * 5 + heard[i];
    }
    printf("%08x\n", check);
}
