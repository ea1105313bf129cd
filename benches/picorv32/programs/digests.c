// What a boot loader checks: SHA-256's rounds, ChaCha's, and two kinds of CRC.

#include "board.h"

static uint8_t image[1024];
static uint32_t round_keys[64];

static uint32_t rotate(uint32_t x, int count) { return x >> count | x << (32 - count); }

static void compress(uint32_t state[8], const uint8_t *block) {
    uint32_t w[64], v[8];
    for (int i = 0; i < 16; i++, block += 4)
        w[i] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
    for (int i = 16; i < 64; i++) {
        uint32_t a = w[i - 15], b = w[i - 2];
        w[i] = w[i - 16] + w[i - 7] + (rotate(a, 7) ^ rotate(a, 18) ^ a >> 3) + (rotate(b, 17) ^ rotate(b, 19) ^ b >> 10);
    }
    for (int i = 0; i < 8; i++) v[i] = state[i];
    for (int i = 0; i < 64; i++) {
        uint32_t a = v[0], e = v[4];
        uint32_t first = v[7] + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & v[5]) ^ (~e & v[6])) + round_keys[i] + w[i];
        uint32_t second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & v[1]) ^ (a & v[2]) ^ (v[1] & v[2]));
        v[7] = v[6], v[6] = v[5], v[5] = e, v[4] = v[3] + first;
        v[3] = v[2], v[2] = v[1], v[1] = a, v[0] = first + second;
    }
    for (int i = 0; i < 8; i++) state[i] += v[i];
}

static void quarter_round(uint32_t *x, int a, int b, int c, int d) {
    x[a] += x[b], x[d] = rotate(x[d] ^ x[a], 16);
    x[c] += x[d], x[b] = rotate(x[b] ^ x[c], 20);
    x[a] += x[b], x[d] = rotate(x[d] ^ x[a], 24);
    x[c] += x[d], x[b] = rotate(x[b] ^ x[c], 25);
}

static void encrypt(uint8_t *block, const uint32_t key[16]) {
    uint32_t x[16];
    for (int i = 0; i < 16; i++) x[i] = key[i];
    for (int round = 0; round < 10; round++) {
        for (int i = 0; i < 4; i++) quarter_round(x, i, 4 + i, 8 + i, 12 + i);
        for (int i = 0; i < 4; i++) quarter_round(x, i, 4 + (i + 1) % 4, 8 + (i + 2) % 4, 12 + (i + 3) % 4);
    }
    for (int i = 0; i < 64; i++) block[i] ^= (x[i / 4] + key[i / 4]) >> 8 * (i % 4);
}

static uint16_t crc16(const uint8_t *bytes, size_t size) {
    uint16_t crc = 0xffff;
    while (size--) {
        crc ^= *bytes++ << 8;
        for (int bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? crc << 1 ^ 0x1021 : crc << 1;
    }
    return crc;
}

static uint32_t crc32(const uint8_t *bytes, size_t size) {
    uint32_t table[256], crc = -1;
    for (uint32_t i = 0; i < 256; i++) {
        table[i] = i;
        for (int bit = 0; bit < 8; bit++) table[i] = table[i] >> 1 ^ (-(table[i] & 1) & 0xedb88320);
    }
    for (size_t i = 0; i < size; i++) crc = crc >> 8 ^ table[(crc ^ bytes[i]) & 255];
    return ~crc;
}

int main(void) {
    uint32_t key[16], state[8] = {0};
    for (int i = 0; i < 64; i++) round_keys[i] = key[i % 16] = next_random();
    for (size_t at = 0; at < sizeof image; at += 64, key[12]++) encrypt(image + at, key);
    for (size_t at = 0; at < sizeof image; at += 64) compress(state, image + at);
    report("hash", state[0] ^ state[7]);
    report("crc16", crc16(image, sizeof image));
    report("crc32", crc32(image, sizeof image));
}
