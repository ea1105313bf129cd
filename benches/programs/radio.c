/* A software radio link in fixed point: a convolutional code, pulse shaping, noise, a matched
 * filter and Viterbi decoding, with a CRC on each frame. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define PAYLOAD 120
#define FRAME_BYTES (PAYLOAD + 3) /* the CRC, and a zero byte that flushes the encoder */
#define FRAME_BITS (8 * FRAME_BYTES)
#define SYMBOLS (2 * FRAME_BITS)
#define OVERSAMPLING 4
#define TAPS 15
#define SAMPLES (SYMBOLS * OVERSAMPLING + TAPS)
#define STATES 64

struct filter {
    int16_t history[16];
    uint8_t newest;
};

static const int16_t pulse[TAPS] = {-300, -900, -1100, 0, 2700, 6200, 9200, 10400, 9200, 6200, 2700, 0, -1100, -900, -300};
static uint8_t code_bits[2 * STATES];
static uint32_t noise_state = 0x2545f491;

static uint32_t xorshift(void) {
    noise_state ^= noise_state << 13;
    noise_state ^= noise_state >> 17;
    return noise_state ^= noise_state << 5;
}

static int16_t saturate(int32_t value) {
    return value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : (int16_t)value;
}

static uint16_t crc16(const uint8_t *data, uint16_t size) {
    uint16_t crc = 0xffff;
    for (uint16_t i = 0; i < size; i++) {
        crc ^= data[i] << 8;
        for (uint8_t bit = 0; bit < 8; bit++) crc = (uint16_t)(crc & 0x8000 ? crc << 1 ^ 0x1021 : crc << 1);
    }
    return crc;
}

static unsigned parity(unsigned x) {
    x ^= x >> 4, x ^= x >> 2, x ^= x >> 1;
    return x & 1;
}

static int16_t filter_sample(struct filter *filter, int16_t sample) {
    filter->newest = (filter->newest + 1) & 15;
    filter->history[filter->newest] = sample;
    int32_t sum = 1 << 14;
    for (int tap = 0; tap < TAPS; tap++) sum += pulse[tap] * filter->history[(filter->newest - tap) & 15];
    return saturate(sum >> 15);
}

static void transmit(const uint8_t *frame, int16_t *samples) {
    struct filter shaper = {{0}, 0};
    unsigned shift_register = 0;
    for (int bit = 0; bit < FRAME_BITS; bit++) {
        shift_register = (shift_register << 1 | (frame[bit / 8] >> (7 - bit % 8) & 1)) % (2 * STATES);
        for (int half = 1; half >= 0; half--) {
            int16_t level = code_bits[shift_register] >> half & 1 ? 20000 : -20000;
            for (int phase = 0; phase < OVERSAMPLING; phase++) *samples++ = filter_sample(&shaper, phase ? 0 : level);
        }
    }
    for (int i = 0; i < TAPS; i++) *samples++ = filter_sample(&shaper, 0);
}

static void add_noise(int16_t *samples, int strength) {
    for (int i = 0; i < SAMPLES; i++) {
        uint32_t r = xorshift();
        int bell = (int)((r & 255) + (r >> 8 & 255) + (r >> 16 & 255) + (r >> 24)) - 510;
        samples[i] = saturate(samples[i] + bell * strength);
    }
}

static void demodulate(const int16_t *samples, int8_t *soft) {
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        int32_t sum = 0;
        for (int tap = 0; tap < TAPS; tap++) sum += pulse[tap] * samples[symbol * OVERSAMPLING + tap];
        sum /= 1 << 22;
        soft[symbol] = (int8_t)(sum > 127 ? 127 : sum < -127 ? -127 : sum);
    }
}

static void viterbi(const int8_t *soft, uint8_t *frame) {
    static uint64_t decisions[FRAME_BITS];
    int32_t scores[2][STATES];
    for (int state = 0; state < STATES; state++) scores[0][state] = state ? -10000 : 0;
    for (int bit = 0; bit < FRAME_BITS; bit++, soft += 2) {
        const int32_t *old = scores[bit & 1], gain[4] = {-soft[0] - soft[1], soft[1] - soft[0], soft[0] - soft[1], soft[0] + soft[1]};
        int32_t *next = scores[~bit & 1];
        uint64_t chosen = 0;
        for (int state = 0; state < STATES; state++) {
            int32_t low = old[state / 2] + gain[code_bits[state]];
            int32_t high = old[state / 2 + STATES / 2] + gain[code_bits[state + STATES]];
            next[state] = high > low ? high : low;
            chosen |= (uint64_t)(high > low) << state;
        }
        decisions[bit] = chosen;
    }
    memset(frame, 0, FRAME_BYTES);
    for (int bit = FRAME_BITS - 1, state = 0; bit >= 0; bit--) {
        frame[bit / 8] |= (state & 1) << (7 - bit % 8);
        state = state / 2 + (int)(decisions[bit] >> state & 1) * (STATES / 2);
    }
}

int main(void) {
    static int16_t samples[SAMPLES];
    static int8_t soft[SYMBOLS];
    for (unsigned i = 0; i < 2 * STATES; i++) code_bits[i] = (uint8_t)(parity(i & 0155) << 1 | parity(i & 0117));
    for (int strength = 40; strength <= 90; strength += 10) {
        int intact = 0, wrong_bits = 0;
        for (int round = 0; round < 7; round++) {
            uint8_t sent[FRAME_BYTES] = {0}, received[FRAME_BYTES];
            for (int i = 0; i < PAYLOAD; i++) sent[i] = (uint8_t)xorshift();
            uint16_t crc = crc16(sent, PAYLOAD);
            sent[PAYLOAD] = crc >> 8, sent[PAYLOAD + 1] = crc & 255;
            transmit(sent, samples);
            add_noise(samples, strength);
            demodulate(samples, soft);
            viterbi(soft, received);
            intact += crc16(received, PAYLOAD + 2) == 0;
            for (int i = 0; i < PAYLOAD; i++)
                for (unsigned wrong = sent[i] ^ received[i]; wrong; wrong &= wrong - 1) wrong_bits++;
        }
        printf("noise %d: %d frames intact, %d wrong bits\n", strength, intact, wrong_bits);
    }
    return 0;
}
