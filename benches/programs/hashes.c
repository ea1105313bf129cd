/* SHA-256, SipHash-2-4 and CRC-32 over messages of many lengths. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define ROTATE_RIGHT32(x, n) ((x) >> (n) | (x) << (32 - (n)))
#define ROTATE_LEFT64(x, n) ((x) << (n) | (x) >> (64 - (n)))

typedef struct {
    uint32_t state[8];
    uint64_t length;
    uint8_t pending[64];
} Sha256;

static uint32_t round_constants[64], initial_state[8], crc_table[256];

/* The first 32 bits of the fraction of a root, by Newton's method. */
static uint32_t root_fraction(int value, int degree) {
    double x = value;
    for (int i = 0; i < 60; i++) x = ((degree - 1) * x + value / (degree == 2 ? x : x * x)) / degree;
    return (uint32_t)((x - (int)x) * 4294967296.0);
}

static void make_tables(void) {
    for (int found = 0, n = 2; found < 64; n++) {
        int divisor = 2;
        while (n % divisor) divisor++;
        if (divisor < n) continue;
        if (found < 8) initial_state[found] = root_fraction(n, 2);
        round_constants[found++] = root_fraction(n, 3);
    }
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
        crc_table[byte] = crc;
    }
}

static void sha256_block(uint32_t state[8], const uint8_t *block) {
    uint32_t w[64];
    for (int i = 0; i < 16; i++, block += 4)
        w[i] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
    for (int i = 16; i < 64; i++) {
        uint32_t x = w[i - 15], y = w[i - 2];
        w[i] = w[i - 16] + (ROTATE_RIGHT32(x, 7) ^ ROTATE_RIGHT32(x, 18) ^ x >> 3) + w[i - 7] +
               (ROTATE_RIGHT32(y, 17) ^ ROTATE_RIGHT32(y, 19) ^ y >> 10);
    }
    uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
    uint32_t e = state[4], f = state[5], g = state[6], h = state[7];
    for (int i = 0; i < 64; i++) {
        uint32_t t1 = h + (ROTATE_RIGHT32(e, 6) ^ ROTATE_RIGHT32(e, 11) ^ ROTATE_RIGHT32(e, 25)) +
                      ((e & f) ^ (~e & g)) + round_constants[i] + w[i];
        uint32_t t2 = (ROTATE_RIGHT32(a, 2) ^ ROTATE_RIGHT32(a, 13) ^ ROTATE_RIGHT32(a, 22)) +
                      ((a & b) ^ (a & c) ^ (b & c));
        h = g, g = f, f = e, e = d + t1;
        d = c, c = b, b = a, a = t1 + t2;
    }
    state[0] += a, state[1] += b, state[2] += c, state[3] += d;
    state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

static void sha256_update(Sha256 *hash, const uint8_t *data, size_t size) {
    while (size) {
        size_t used = hash->length % 64, taken = size < 64 - used ? size : 64 - used;
        if (taken == 64) {
            sha256_block(hash->state, data);
        } else {
            memcpy(hash->pending + used, data, taken);
            if (used + taken == 64) sha256_block(hash->state, hash->pending);
        }
        hash->length += taken, data += taken, size -= taken;
    }
}

static void sha256(const uint8_t *data, size_t size, uint8_t digest[32]) {
    Sha256 hash = {.length = 0};
    memcpy(hash.state, initial_state, sizeof hash.state);
    sha256_update(&hash, data, size);
    uint8_t padding[72] = {0x80};
    size_t count = 64 - (size + 8) % 64;
    for (int i = 0; i < 8; i++) padding[count + i] = (uint8_t)((uint64_t)size * 8 >> (56 - 8 * i));
    sha256_update(&hash, padding, count + 8);
    for (int i = 0; i < 32; i++) digest[i] = (uint8_t)(hash.state[i / 4] >> (24 - i % 4 * 8));
}

static inline void sip_round(uint64_t v[4]) {
    v[0] += v[1], v[1] = ROTATE_LEFT64(v[1], 13) ^ v[0], v[0] = ROTATE_LEFT64(v[0], 32);
    v[2] += v[3], v[3] = ROTATE_LEFT64(v[3], 16) ^ v[2];
    v[0] += v[3], v[3] = ROTATE_LEFT64(v[3], 21) ^ v[0];
    v[2] += v[1], v[1] = ROTATE_LEFT64(v[1], 17) ^ v[2], v[2] = ROTATE_LEFT64(v[2], 32);
}

static inline void sip_absorb(uint64_t v[4], uint64_t word) {
    v[3] ^= word;
    sip_round(v);
    sip_round(v);
    v[0] ^= word;
}

static uint64_t siphash(uint64_t k0, uint64_t k1, const uint8_t *data, size_t size) {
    uint64_t v[4] = {k0 ^ 0x736f6d6570736575, k1 ^ 0x646f72616e646f6d, k0 ^ 0x6c7967656e657261,
                     k1 ^ 0x7465646279746573};
    uint64_t word;
    for (const uint8_t *end = data + size / 8 * 8; data != end; data += 8) {
        memcpy(&word, data, 8);
        sip_absorb(v, word);
    }
    word = (uint64_t)size << 56;
    for (size_t i = 0; i < size % 8; i++) word |= (uint64_t)data[i] << 8 * i;
    sip_absorb(v, word);
    v[2] ^= 0xff;
    for (int i = 0; i < 4; i++) sip_round(v);
    return v[0] ^ v[1] ^ v[2] ^ v[3];
}

static uint32_t crc32(uint32_t crc, const uint8_t *data, size_t size) {
    crc = ~crc;
    while (size--) crc = crc >> 8 ^ crc_table[(crc ^ *data++) & 255];
    return ~crc;
}

static void print_digest(const uint8_t digest[32]) {
    for (int i = 0; i < 32; i++) printf("%02x", digest[i]);
    putchar('\n');
}

int main(void) {
    static uint8_t message[2048];
    uint8_t digest[32];
    make_tables();
    sha256((const uint8_t *)"abc", 3, digest);
    print_digest(digest);
    printf("%08x\n", crc32(0, (const uint8_t *)"123456789", 9));

    uint64_t tag = 0;
    uint32_t crc = 0;
    for (size_t size = 0; size < 1500; size++) {
        sha256(message, size, digest);
        memcpy(message + size, digest, sizeof digest);
        for (size_t offset = 0; offset < 8; offset++) tag = siphash(tag, size, message + offset, size);
        for (size_t offset = 0; offset < 3; offset++) crc = crc32(crc, message + offset, size);
    }
    print_digest(digest);
    printf("%016llx %08x\n", (unsigned long long)tag, crc);
    return 0;
}
