/* Ciphers and checksums of additions, rotations and exclusive ors, and one by table. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

enum { SIZE = 4096 };
uint8_t data[SIZE];
uint32_t remainders[256];

#define ROTATE(x, n) ((x) << (n) | (x) >> (32 - (n)))
#define QUARTER(a, b, c, d)                                                                       \
    x[a] += x[b], x[d] = ROTATE(x[d] ^ x[a], 16), x[c] += x[d], x[b] = ROTATE(x[b] ^ x[c], 12), \
    x[a] += x[b], x[d] = ROTATE(x[d] ^ x[a], 8), x[c] += x[d], x[b] = ROTATE(x[b] ^ x[c], 7)

void stream(uint32_t *state, uint8_t *bytes, size_t size) {
    for (; size >= 64; size -= 64, bytes += 64, state[12]++) {
        uint32_t x[16];
        for (int i = 0; i < 16; i++) x[i] = state[i];
        for (int i = 0; i < 10; i++) {
            QUARTER(0, 4, 8, 12), QUARTER(1, 5, 9, 13), QUARTER(2, 6, 10, 14), QUARTER(3, 7, 11, 15);
            QUARTER(0, 5, 10, 15), QUARTER(1, 6, 11, 12), QUARTER(2, 7, 8, 13), QUARTER(3, 4, 9, 14);
        }
        for (int i = 0; i < 16; i++) {
            uint32_t word = x[i] + state[i];
            for (int k = 0; k < 4; k++) bytes[4 * i + k] ^= (uint8_t)(word >> 8 * k);
        }
    }
}

uint32_t crc(const uint8_t *bytes, size_t size) {
    uint32_t sum = ~0u;
    while (size--) sum = remainders[(sum ^ *bytes++) & 255] ^ sum >> 8;
    return ~sum;
}

uint32_t fletcher(const uint8_t *bytes, size_t size) {
    uint32_t low = 1, high = 0;
    for (size_t i = 0; i < size; i++) {
        low = (low + bytes[i]) % 65521;
        high = (high + low) % 65521;
    }
    return high << 16 | low;
}

int main(void) {
    uint32_t state[16], check = 0;
    for (uint32_t i = 0; i < 256; i++) {
        uint32_t r = i;
        for (int k = 0; k < 8; k++) r = r & 1 ? r >> 1 ^ 0xedb88320 : r >> 1;
        remainders[i] = r;
    }
    for (int i = 0; i < 16; i++) state[i] = 0x9e3779b9u * (i + 1);
    for (int round = 0; round < 250; round++) {
        stream(state, data, SIZE);
        check += crc(data, SIZE) ^ fletcher(data, SIZE / 4);
    }
    printf("%08x\n", check);
}
