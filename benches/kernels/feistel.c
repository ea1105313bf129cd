/* Table-driven ciphers: rounds of four lookups for each word, and a Feistel network. */
#include <stdint.h>
#include <stdio.h>

enum { WORDS = 1024 };
uint32_t table[4][256], keys[48], text[WORDS];

#define MIX(a, b, c, d, key) \
    (table[0][(a) & 255] ^ table[1][(b) >> 8 & 255] ^ table[2][(c) >> 16 & 255] ^ table[3][(d) >> 24] ^ (key))

void substitute(uint32_t *block, const uint32_t *key, int rounds) {
    uint32_t a = block[0] ^ key[0], b = block[1] ^ key[1], c = block[2] ^ key[2], d = block[3] ^ key[3];
    for (int i = 1; i < rounds; i++) {
        uint32_t e = MIX(a, b, c, d, key[4 * i]), f = MIX(b, c, d, a, key[4 * i + 1]);
        uint32_t g = MIX(c, d, a, b, key[4 * i + 2]), h = MIX(d, a, b, c, key[4 * i + 3]);
        a = e, b = f, c = g, d = h;
    }
    block[0] = a, block[1] = b, block[2] = c, block[3] = d;
}

static uint32_t scramble(uint32_t x) {
    return ((table[0][x >> 24] + table[1][x >> 16 & 255]) ^ table[2][x >> 8 & 255]) + table[3][x & 255];
}

void feistel(uint32_t *block, const uint32_t *key) {
    uint32_t left = block[0], right = block[1];
    for (int i = 0; i < 16; i += 2) {
        left ^= key[i];
        right ^= scramble(left) ^ key[i + 1];
        left ^= scramble(right);
    }
    block[0] = right ^ key[17], block[1] = left ^ key[16];
}

int main(void) {
    uint32_t seed = 7, check = 0;
    for (int i = 0; i < 1024; i++) table[i / 256][i % 256] = seed = (seed ^ seed >> 13) * 2654435761u + 1;
    for (int i = 0; i < 48; i++) keys[i] = seed = seed * 69069 + 5;
    for (int i = 0; i < WORDS; i++) text[i] = i;
    for (int round = 0; round < 130; round++) {
        for (int i = 0; i < WORDS; i += 4) substitute(text + i, keys, 10 + (round & 2));
        for (int i = 0; i < WORDS; i += 2) feistel(text + i, keys);
    }
    for (int i = 0; i < WORDS; i++) check = check * 33 ^ text[i];
    printf("%08x\n", check);
}
