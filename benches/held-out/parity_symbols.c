/* Reed and Solomon's code over bytes: the check symbols of each message, and its syndromes. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { DATA = 200, CHECKS = 24 };
static uint8_t powers[512], logarithms[256], generator[CHECKS + 1] = {1};

static uint8_t times(uint8_t a, uint8_t b) { return a && b ? powers[logarithms[a] + logarithms[b]] : 0; }

void append_checks(uint8_t *message, int size) {
    uint8_t *rest = memset(message + size, 0, CHECKS);
    for (int i = 0; i < size; i++) {
        uint8_t lead = message[i] ^ rest[0];
        for (int j = 0; j < CHECKS - 1; j++) rest[j] = rest[j + 1] ^ times(lead, generator[j + 1]);
        rest[CHECKS - 1] = times(lead, generator[CHECKS]);
    }
}

unsigned syndromes(const uint8_t *message, int size) {
    unsigned all = 0;
    for (int j = 0; j < CHECKS; j++) {
        uint8_t value = 0;
        for (int i = 0; i < size; i++) value = times(value, powers[j]) ^ message[i];
        all = all * 3 + value;
    }
    return all;
}

int main(void) {
    uint8_t message[DATA + CHECKS];
    unsigned check = 0;
    for (int i = 0, x = 1; i < 255; i++, x = x << 1 ^ (x & 128 ? 0x11d : 0)) powers[i] = powers[i + 255] = x, logarithms[x] = i;
    for (int i = 0; i < CHECKS; i++)
        for (int j = i + 1; j > 0; j--) generator[j] ^= times(generator[j - 1], powers[i]);
    for (int round = 0; round < 300; round++) {
        for (int i = 0; i < DATA; i++) message[i] = (uint8_t)(i * round + 5);
        append_checks(message, DATA);
        message[round % DATA] ^= round % 3;
        check = check * 7 + syndromes(message, DATA + CHECKS);
    }
    printf("%08x\n", check);
}
