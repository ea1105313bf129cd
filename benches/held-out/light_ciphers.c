/* Three small ciphers: one of shifts and sums, one of 64-bit rotations, and a stream of swaps. */
#include <stdint.h>
#include <stdio.h>

enum { WORDS = 512 };
uint32_t narrow[WORDS];
uint64_t wide[WORDS], schedule[32];
uint8_t permutation[256];

void tiny(uint32_t *v, const uint32_t key[4]) {
    uint32_t a = v[0], b = v[1], sum = 0;
    for (int i = 0; i < 32; i++) {
        a += ((b << 4 ^ b >> 5) + b) ^ (sum + key[sum & 3]);
        sum += 0x9e3779b9;
        b += ((a << 4 ^ a >> 5) + a) ^ (sum + key[sum >> 11 & 3]);
    }
    v[0] = a, v[1] = b;
}

void rotate(uint64_t *v, const uint64_t *keys, int rounds) {
    for (int i = 0; i < rounds; i++) {
        v[0] = ((v[0] >> 8 | v[0] << 56) + v[1]) ^ keys[i];
        v[1] = (v[1] << 3 | v[1] >> 61) ^ v[0];
    }
}

void swaps(uint8_t *s, uint8_t *text, int size) {
    uint8_t i = 0, j = 0;
    for (int at = 0; at < size; at++) {
        uint8_t first = s[++i];
        j += first;
        s[i] = s[j], s[j] = first;
        text[at] ^= s[(uint8_t)(s[i] + first)];
    }
}

int main(void) {
    for (int i = 0; i < 256; i++) permutation[i] = (uint8_t)(i * 77), schedule[i % 32] += i * 0x123456789ull;
    for (uint32_t round = 0; round < 100; round++) {
        const uint32_t key[4] = {round, 2, 3, narrow[9]};
        for (int i = 0; i < WORDS; i += 2) tiny(narrow + i, key), rotate(wide + i, schedule, 32 - (round & 1));
        swaps(permutation, (uint8_t *)wide, sizeof wide);
    }
    printf("%08x %016llx\n", narrow[100], (unsigned long long)wide[200]);
}
