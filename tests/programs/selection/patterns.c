// Expressions that instruction selection folds into few instructions, at the values where a wrong
// width, sign or flag would show. Each line of output is the hash of one family's results.
#include <stdio.h>
#include <string.h>

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned u32;
typedef unsigned long long u64;

#define OPAQUE __attribute__((noinline, used))
#define COUNT(array) (int)(sizeof array / sizeof *array)

static u64 values[] = {
    0, 1, 2, 31, 32, 63, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x7fffffff, 0x80000000,
    0xffffffff, 0x100000000, 0x123456789abcdef0, 1ull << 63, -129ull, -128ull, -2ull, -1ull,
};
static u64 hash;
static union { u8 u8; signed char i8; u16 u16; short i16; u32 u32; int i32; u64 u64; } cell, other;

// It may change the cells, so that they are read from memory after each call.
OPAQUE static void mix(u64 value) {
    hash = (hash ^ value ^ hash >> 29) * 0x9e3779b97f4a7c15;
    if (hash == 1) cell.u64 = other.u64 = value;
}

#define ORDERS(x, y) mix((x) == (y)), mix((x) != (y)), mix((x) < (y)), mix((x) <= (y)), \
                     mix((x) > (y)), mix((x) >= (y))
#define BRANCH(test) if (test) mix(__LINE__); else hash++

OPAQUE static void multiples(u64 a, u64 b) {
#define TIMES(k) mix(a * k), mix((u32)a * k), mix(b + a * k), mix((u32)a * k + 7)
    TIMES(2), TIMES(3), TIMES(5), TIMES(6), TIMES(7), TIMES(8), TIMES(9), TIMES(10), TIMES(11);
    TIMES(13), TIMES(15), TIMES(17), TIMES(19), TIMES(25), TIMES(31), TIMES(33), TIMES(37);
    TIMES(73), TIMES(81), TIMES(100), TIMES(1000), TIMES(-1), TIMES(-3), TIMES(0x7fffffff);
    mix(a + b + 128), mix((u32)a + (u32)b - 0x80000000u), mix(a - 0x80000000), mix(5 - a);
    mix((a + 3) * 4 + b), mix((u64)((u32)a + 1) * 8 + b);
}

OPAQUE static void shifts(u64 a, u64 b) {
    u32 low = a, n = b & 31;
    mix(a << (b & 63)), mix(a >> (b & 31)), mix((long long)a >> (b & 63)), mix(low >> n), mix(n << n);
    mix(low << n | low >> (-n & 31)), mix(low >> n | low << (-n & 31)), mix(a << 13 | a >> 51);
    mix(__builtin_bswap32(a)), mix(__builtin_bswap64(a)), mix(__builtin_popcountll(a));
    if (a) mix(__builtin_clzll(a)), mix(__builtin_ctzll(a));
    if (low) mix(__builtin_clz(low)), mix(__builtin_ctz(low));
}

OPAQUE static void masks(u64 a, u64 b) {
    mix(a & 0xff), mix(a & 0xffff), mix(a & 0xffffffff), mix(a & 0x80000001), mix(a & -256ull);
    BRANCH(a & b);
    BRANCH(a & 0x80);
    BRANCH(a & 0x80000000);
    BRANCH(a & 1ull << 40);
    BRANCH((a & 0x100) == 0x100);
    BRANCH(a >> (b & 63) & 1);
    BRANCH((u32)a & 1u << (b & 31));
    BRANCH((u8)a > 0x7f);
    BRANCH((signed char)a < -1);
}

OPAQUE static u32 low_half(u64 a) { return a; }
OPAQUE static u64 widen(u32 a, int b) { return (u64)a + (u64)(u32)b + (long long)b; }

// More values than registers, so that some are updated in their spill slots.
OPAQUE static void widths(u64 a, u64 b) {
    mix(low_half(a)), mix((long long)(int)low_half(a)), mix(widen(a, b));
    u32 p = a, q = b, r = a >> 1, s = b >> 1, t = a + b, u = a - b, v = ~a, w = ~b;
    for (int round = 0; round < 3; round++) {
        p += 3, q -= p, r ^= 0x80000000, s <<= 1, t |= q, u &= r, v -= 1, w >>= round;
        mix(p), mix(q), mix(r), mix(s), mix(t), mix(u), mix(v), mix(w);
    }
}

OPAQUE static void flags(u64 a, u64 b) {
    int sum = (u32)a + (u32)b, both = a & b;
    long long difference = a - b;
    mix(sum < 0 ? difference : sum > 0 ? both : 9);
    mix(difference <= 0 ? a : b), mix(both > 0 ? a : b), mix(a < b ? 4 : 5), mix(a < b ? -1 : 0);
    mix((a < b) + (a > b) * 2), mix(a == b ? 0 : a < b ? a : b);
    if (b) mix(a / b), mix(a % b);
    if ((int)b > 0) mix((int)a / (int)b), mix((int)a % (int)b);
    mix(a / 10), mix((long long)a / 7), mix((u32)a % 1000);
}

OPAQUE static void memory(u64 a, u64 b) {
#define LOOK(field, k) cell.u64 = a, mix(0), ORDERS(cell.field, k)
#define CHANGE(field, op) cell.u64 = a, mix(0), cell.field op, mix(0), mix(cell.u64)
#define FIELD(field) \
    LOOK(field, 0), LOOK(field, 127), LOOK(field, 128), LOOK(field, -1), LOOK(field, 256), \
    LOOK(field, other.u8), LOOK(field, other.i8), LOOK(field, other.i16), \
    mix(cell.field), mix((u32)cell.field), \
    mix((cell.field & 0x180) != 0), mix(cell.field & 0xffff), CHANGE(field, += b), \
    CHANGE(field, -= 128u), CHANGE(field, += 128u), CHANGE(field, &= 0x1f0), CHANGE(field, ^= -1), \
    CHANGE(field, |= b), CHANGE(field, >>= 3), CHANGE(field, = b - cell.field)
    other.u64 = b;
    FIELD(u8), FIELD(i8), FIELD(u16), FIELD(i16), FIELD(u32), FIELD(i32), FIELD(u64);
}

OPAQUE static void floats(u64 a, u64 b) {
    double x, y;
    memcpy(&x, &a, 8), memcpy(&y, &b, 8);
    ORDERS(x, y), mix(x != x);
    BRANCH(x == y);
    BRANCH(x != y);
    BRANCH(!(x < y));
    mix(x == y ? a : 3), mix(x != y ? a : 3);
    double picks[] = {x < y ? x : y, x < y ? y : x, x > y ? x : y, x == y ? x : -y, a < b ? x : y};
    for (int at = 0; at < COUNT(picks); at++) memcpy(&a, &picks[at], 8), mix(a);
    float f = b;
    mix((u64)((double)b / 2)), mix((u64)(f / 2)), mix((long long)(1000 - (double)(int)b / 3));
}

#define BLOCK(n) { \
    struct { u8 before; struct { u8 bytes[n]; } block; u8 after; } from, to; \
    for (int at = 0; at < n; at++) from.block.bytes[at] = a + at * b; \
    to.before = to.after = 1, to.block = from.block; \
    memset(&from.block, 0, n), mix(0); \
    for (int at = 0; at < n; at++) mix(to.block.bytes[at] + from.block.bytes[at]); \
    memset(&to.block, 0xa5, n), mix(to.before + to.after + to.block.bytes[a % n]); \
}

OPAQUE static void blocks(u64 a, u64 b) {
    BLOCK(15) BLOCK(16) BLOCK(17) BLOCK(24) BLOCK(31) BLOCK(100) BLOCK(256) BLOCK(257) BLOCK(1003)
}

int main(void) {
    void (*families[])(u64, u64) = {multiples, shifts, masks, widths, flags, memory, floats};
    for (int family = 0; family < COUNT(families); family++) {
        hash = 0;
        for (int i = 0; i < COUNT(values); i++)
            for (int j = 0; j < COUNT(values); j++) families[family](values[i], values[j]);
        printf("%016llx\n", hash);
    }
    blocks(3, 7);
    printf("%016llx\n", hash);
    return 0;
}
