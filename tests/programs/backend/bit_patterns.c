// Shifts, masks, extensions and comparisons that selection merges or leaves out, at edge values.
#include <stdio.h>

typedef unsigned long long u64;

#define EACH(X)                                                                                    \
    X(scaled_byte, (u64)((u >> 8) & 0xff) << 2)                                                    \
    X(scaled_top, (u64)((i >> 28) & 0xff) << 3)                                                    \
    X(scaled_low, ((u >> 1) & 0x7f) << 4)                                                          \
    X(scaled_half, (u64)(u & 0xffff) << 1)                                                         \
    X(scaled_word, (u64)u << 3)                                                                    \
    X(wide_field, (u >> 15) & 0x1ffff)                                                             \
    X(signed_field, (i >> 20) & 0xffff)                                                            \
    X(long_field, (x >> 40) & 0xffffff)                                                            \
    X(upper_half, (int)(x >> 32))                                                                  \
    X(difference, (int)(x - y) < 0)                                                                \
    X(loaded_below, *word < (unsigned)y)                                                           \
    X(loaded_wide, (u64)*word + (*word ^ 5))                                                       \
    X(loaded_mixed, (u64)*word + ((*word | (unsigned)y) > 7u))                                     \
    X(loaded_short, (unsigned)*(signed char *)word > 0x80u)                                        \
    X(narrow_sum, (signed char)((x & 63) + (y & 127)))                                             \
    X(product, (u64)((u & 0xffff) * ((unsigned)y & 0xffff)))                                       \
    X(one_bit, u & 0x80000000 ? y : 3)                                                             \
    X(long_bit, x & 1ULL << 40 ? y : 3)                                                             \
    X(low_bits, x & 0xfffff ? y : 3)                                                               \
    X(high_bits, u & 0xffff0000 ? y : 3)                                                           \
    X(at_most, (u <= 0x7fffffff) + 2 * (u <= 2047) + 4 * (i >= -2048) + 8 * (x > -2ULL))            \
    X(equal, (i == 2048) + 2 * (i != -2048) + 4 * (u == 0x80000000))                               \
    X(addend, (x + 4094) ^ (u - 4096) ^ (u + 2048))                                                \
    X(factor, x * 7 + u * 9 + u * 0x7fffffff + x * 0x7fffffffffffffff)                             \
    X(masked_count, (x << (y & 63)) ^ (u >> (y & 31)) ^ (x >> (y & 31)))                           \
    X(rotation, (u << 7 | u >> 25) ^ (x << (y & 63) | x >> (-y & 63)))                             \
    X(counts, __builtin_popcount(u) + 64 * __builtin_popcountll(x))                                 \
    X(leading, __builtin_clz(u | 1) + 64 * __builtin_clzll(x | 1))                                  \
    X(trailing, __builtin_ctz(u | 1u << 31) + 64 * __builtin_ctzll(x | 1ULL << 63))                  \
    X(swapped, __builtin_bswap32(u) ^ __builtin_bswap64(y))                                        \
    X(through_floats, (u64)((double)x / 2 + (float)u) + (unsigned)(double)u)

#define DEFINE(name, expression)                                                                   \
    __attribute__((noinline, used)) static u64 name(u64 x, u64 y, unsigned *word) {                      \
        unsigned u = x;                                                                            \
        int i = x;                                                                                 \
        return expression;                                                                         \
    }
#define ENTRY(name, expression) {#name, name},

EACH(DEFINE)

static const struct {
    const char *name;
    u64 (*function)(u64, u64, unsigned *);
} cases[] = {EACH(ENTRY)};

static const u64 values[] = {
    0, 1, 2047, 2048, -2048ULL, 0xffff, 0x100000, 0x7fffffff, 0x80000000, 0xffffffff, 1ULL << 32,
    1ULL << 40, 0x7fffffffffffffff, 1ULL << 63, 0x123456789abcdef0, 0xfedcba9876543210, -1ULL,
};

int main(void) {
    for (unsigned at = 0; at < sizeof cases / sizeof *cases; at++) {
        u64 hash = 0;
        for (unsigned pair = 0; pair < 17 * 17; pair++) {
            unsigned word = values[pair / 17];
            hash = (hash ^ hash >> 29) * 1000003 + cases[at].function(values[pair / 17], values[pair % 17], &word);
        }
        printf("%s %llx\n", cases[at].name, hash);
    }
}
