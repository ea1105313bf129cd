/* A permutation of 25 lanes in the manner of Keccak, with made-up constants. */
#include <stdint.h>
#include <stdio.h>

static uint64_t turn(uint64_t x, int n) { return x << n | x >> (-n & 63); }

void permute(uint64_t *a) {
    for (int round = 0; round < 24; round++) {
        uint64_t parity[5], moved[25];
        for (int x = 0; x < 5; x++) parity[x] = a[x] ^ a[x + 5] ^ a[x + 10] ^ a[x + 15] ^ a[x + 20];
        for (int x = 0; x < 5; x++) {
            uint64_t effect = parity[(x + 4) % 5] ^ turn(parity[(x + 1) % 5], 1);
            for (int y = 0; y < 5; y++) moved[y + (2 * x + 3 * y) % 5 * 5] = turn(a[x + 5 * y] ^ effect, (7 * x + 11 * y) & 63);
        }
        for (int y = 0; y < 25; y += 5)
            for (int x = 0; x < 5; x++) a[y + x] = moved[y + x] ^ (~moved[y + (x + 1) % 5] & moved[y + (x + 2) % 5]);
        a[0] ^= 0x8000000080008081ull >> round;
    }
}

int main(void) {
    static uint64_t state[25];
    for (int block = 0; block < 2500; block++) {
        for (int i = 0; i < 17; i++) state[i] ^= (uint64_t)block * i;
        permute(state);
    }
    printf("%016llx\n", (unsigned long long)state[3]);
}
