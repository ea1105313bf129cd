/* AES-128 in CBC mode, byte by byte as on a microcontroller, and the ChaCha20 stream cipher. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef uint8_t State[4][4];

typedef struct {
    uint8_t round_keys[11][16];
} Aes;

static uint8_t sbox[256], inverse_sbox[256];

static uint8_t twice(uint8_t x) { return (uint8_t)(x << 1 ^ (x >> 7) * 0x1b); }

static void make_sbox(void) {
    uint8_t powers[255], x = 1;
    for (int i = 0; i < 255; i++, x ^= twice(x)) powers[i] = x;
    sbox[0] = 0x63;
    for (int i = 0; i < 255; i++) {
        unsigned q = powers[(255 - i) % 255], spread = q ^ q << 1 ^ q << 2 ^ q << 3 ^ q << 4;
        sbox[powers[i]] = (uint8_t)(spread ^ spread >> 8 ^ 0x63);
    }
    for (int i = 0; i < 256; i++) inverse_sbox[sbox[i]] = (uint8_t)i;
}

static void expand_key(Aes *aes, const uint8_t key[16]) {
    memcpy(aes->round_keys[0], key, 16);
    uint8_t constant = 1;
    for (int round = 1; round <= 10; round++, constant = twice(constant)) {
        const uint8_t *old = aes->round_keys[round - 1];
        uint8_t *next = aes->round_keys[round];
        for (int i = 0; i < 4; i++) next[i] = old[i] ^ sbox[old[12 + (i + 1) % 4]];
        next[0] ^= constant;
        for (int i = 4; i < 16; i++) next[i] = old[i] ^ next[i - 4];
    }
}

static void add_key(State state, const uint8_t *key) {
    for (int column = 0; column < 4; column++)
        for (int row = 0; row < 4; row++) state[column][row] ^= key[4 * column + row];
}

static void substitute_and_shift(State state, const uint8_t *box, int step) {
    State old;
    memcpy(old, state, sizeof old);
    for (int column = 0; column < 4; column++)
        for (int row = 0; row < 4; row++) state[column][row] = box[old[(column + step * row) & 3][row]];
}

static void mix_columns(State state) {
    for (int column = 0; column < 4; column++) {
        uint8_t *c = state[column], first = c[0], all = c[0] ^ c[1] ^ c[2] ^ c[3];
        c[0] ^= all ^ twice(c[0] ^ c[1]);
        c[1] ^= all ^ twice(c[1] ^ c[2]);
        c[2] ^= all ^ twice(c[2] ^ c[3]);
        c[3] ^= all ^ twice(c[3] ^ first);
    }
}

static void unmix_columns(State state) {
    for (int column = 0; column < 4; column++) {
        uint8_t *c = state[column], even = twice(twice(c[0] ^ c[2])), odd = twice(twice(c[1] ^ c[3]));
        c[0] ^= even, c[1] ^= odd, c[2] ^= even, c[3] ^= odd;
    }
    mix_columns(state);
}

static void encrypt_cbc(const Aes *aes, uint8_t *data, size_t size) {
    State state = {{0}};
    for (; size >= 16; size -= 16, data += 16) {
        add_key(state, data);
        add_key(state, aes->round_keys[0]);
        for (int round = 1; round <= 10; round++) {
            substitute_and_shift(state, sbox, 1);
            if (round < 10) mix_columns(state);
            add_key(state, aes->round_keys[round]);
        }
        memcpy(data, state, 16);
    }
}

static void decrypt_cbc(const Aes *aes, uint8_t *data, size_t size) {
    uint8_t chain[16] = {0};
    for (; size >= 16; size -= 16, data += 16) {
        State state;
        memcpy(state, data, 16);
        for (int round = 10; round >= 1; round--) {
            add_key(state, aes->round_keys[round]);
            if (round < 10) unmix_columns(state);
            substitute_and_shift(state, inverse_sbox, 3);
        }
        add_key(state, aes->round_keys[0]);
        add_key(state, chain);
        memcpy(chain, data, 16);
        memcpy(data, state, 16);
    }
}

static uint32_t rotate(uint32_t x, int n) { return x << n | x >> (32 - n); }

#define QUARTER_ROUND(a, b, c, d)                    \
    do {                                             \
        x[a] += x[b], x[d] = rotate(x[d] ^ x[a], 16); \
        x[c] += x[d], x[b] = rotate(x[b] ^ x[c], 12); \
        x[a] += x[b], x[d] = rotate(x[d] ^ x[a], 8);  \
        x[c] += x[d], x[b] = rotate(x[b] ^ x[c], 7);  \
    } while (0)

static void chacha20(const uint32_t key[8], uint32_t nonce, uint8_t *data, size_t size) {
    uint32_t input[16] = {0x61707865, 0x3320646e, 0x79622d32, 0x6b206574, [15] = nonce};
    memcpy(input + 4, key, 32);
    for (size_t at = 0; at < size; at += 64, input[12]++) {
        uint32_t x[16];
        uint8_t stream[64];
        memcpy(x, input, sizeof x);
        for (int round = 0; round < 20; round += 2) {
            QUARTER_ROUND(0, 4, 8, 12);
            QUARTER_ROUND(1, 5, 9, 13);
            QUARTER_ROUND(2, 6, 10, 14);
            QUARTER_ROUND(3, 7, 11, 15);
            QUARTER_ROUND(0, 5, 10, 15);
            QUARTER_ROUND(1, 6, 11, 12);
            QUARTER_ROUND(2, 7, 8, 13);
            QUARTER_ROUND(3, 4, 9, 14);
        }
        for (int i = 0; i < 16; i++) {
            uint32_t word = x[i] + input[i];
            stream[4 * i] = (uint8_t)word, stream[4 * i + 1] = (uint8_t)(word >> 8);
            stream[4 * i + 2] = (uint8_t)(word >> 16), stream[4 * i + 3] = (uint8_t)(word >> 24);
        }
        for (size_t i = 0; i < 64 && at + i < size; i++) data[at + i] ^= stream[i];
    }
}

static void print_block(const char *label, const uint8_t *block) {
    printf("%s ", label);
    for (int i = 0; i < 16; i++) printf("%02x", block[i]);
    putchar('\n');
}

int main(void) {
    static uint8_t data[1 << 17], copy[1 << 17];
    uint8_t key[16], block[16];
    for (int i = 0; i < 16; i++) key[i] = (uint8_t)i, block[i] = (uint8_t)(i * 17);
    Aes aes;
    make_sbox();
    expand_key(&aes, key);
    encrypt_cbc(&aes, block, 16);
    print_block("known answer", block);

    uint32_t stream_key[8] = {1, 2, 3, 4, 5, 6, 7, 8};
    for (uint32_t nonce = 0; nonce < 16; nonce++) chacha20(stream_key, nonce, data, sizeof data - nonce);
    print_block("chacha20", data + sizeof data - 16);
    memcpy(copy, data, sizeof data);
    encrypt_cbc(&aes, data, sizeof data);
    print_block("aes", data + sizeof data - 16);
    decrypt_cbc(&aes, data, sizeof data);
    return memcmp(copy, data, sizeof data) != 0;
}
