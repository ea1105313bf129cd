// Words read and written a byte at a time, which may be merged, and look-alikes, which may not.
#include <stdio.h>

typedef unsigned char u8;
typedef unsigned u32;
typedef unsigned long long u64;

#define READ(name, value) \
    __attribute__((noinline, used)) u64 name(u8 *p, u8 *q, long long i, u64 x) { return value; }
#define WRITE(name, effect) READ(name, (effect, 0))
#define LITTLE(p) ((p)[0] | (p)[1] << 8 | (p)[2] << 16 | (u32)(p)[3] << 24)
#define BIG(p) ((u32)(p)[0] << 24 | (p)[1] << 16 | (p)[2] << 8 | (p)[3])

READ(little16, p[i] + (p[i + 1] << 8))
READ(big16, p[1] << 8 ^ p[2])
READ(little24, p[0] | p[1] << 8 | p[2] << 16)
READ(little32, LITTLE(p + i))
READ(big32, BIG(p - 1))
READ(signed32, (long long)(int)BIG(p))
READ(little64, LITTLE(p) | (u64)LITTLE(p + 4) << 32)
READ(big64, (u64)BIG(p) << 32 | BIG(p + 4))
READ(sign_spreads, (u64)(long long)(int)LITTLE(p) | (u64)LITTLE(p + 4) << 32)
READ(signed_byte, (signed char)p[0] | p[1] << 8)
READ(gap, p[0] | p[2] << 8)
READ(mixed_order, p[1] | p[0] << 8 | p[2] << 16 | (u32)p[3] << 24)
READ(two_objects, p[0] | q[1] << 8)
READ(changed_between, (x = p[0], q[0] ^= 1, q[-1] ^= 2, x | p[1] << 8))
READ(changed_after, (x = p[0], i = p[1], q[0] ^= 4, x | i << 8))
READ(swap32, (u32)x << 24 | (x & 0xff00) << 8 | (x >> 8 & 0xff00) | (u32)x >> 24)
READ(no_swap, (u32)x << 24 | (x & 0xff00) << 8 | (x >> 8 & 0xff00) | (u32)((int)x >> 24))

WRITE(put_little16, (p[0] = x >> 16, p[1] = x >> 24))
WRITE(put_big16, (p[i] = x >> 8, p[i + 1] = x))
WRITE(put_little32, (p[3] = x >> 24, p[0] = x, p[2] = x >> 16, p[1] = x >> 8))
WRITE(put_big40, (p[0] = x >> 56, p[1] = x >> 48, p[2] = x >> 40, p[3] = x >> 32, p[4] = x >> 24))
WRITE(put_sign, (p[0] = (int)x >> 24, p[1] = (int)x >> 24 >> 8))
WRITE(put_constants, (p[1] = 0xfe, p[0] = 1, p[2] = 3, p[3] = 0x84, p[4] = 5, p[5] = 0x86))
WRITE(put_around_store, (p[0] = x, q[-1] = 7, p[1] = x >> 8))
READ(put_around_load, (p[0] = x, i = q[-1], p[1] = x >> 8, i))

int main(void) {
    u64 (*cases[])(u8 *, u8 *, long long, u64) = {
        little16, big16, little24, little32, big32, signed32, little64, big64, sign_spreads,
        signed_byte, gap, mixed_order, two_objects, changed_between, changed_after, swap32,
        no_swap, put_little16, put_big16, put_little32, put_big40, put_sign, put_constants,
        put_around_store, put_around_load,
    };
    for (unsigned n = 0; n < sizeof cases / sizeof *cases; n++) {
        u8 bytes[10];
        for (int at = 0; at < 10; at++) bytes[at] = 0x80 + 13 * at;
        printf("%llx ", cases[n](bytes + 1, bytes + 2, 2, 0xf1e2d3c4b5a69788));
        for (int at = 0; at < 10; at++) printf("%02x", bytes[at]);
        printf("\n");
    }
    return 0;
}
