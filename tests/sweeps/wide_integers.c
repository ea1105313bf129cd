// Each operation on `__int128`, to be compared with what gcc and libgcc give.

#include <stdarg.h>
#include <string.h>

#include "digest.h"

typedef __int128 i128;
typedef unsigned __int128 u128;

#define WIDE(high, low) ((u128)(high) << 64 | (low))
#define LEAST ((i128)WIDE(1UL << 63, 0))

static u128 operand(void) {
    u128 bits = wide_pattern();
    return next() % 4 ? bits : (i128)(long)bits;
}

static void note_long(long double value) {
    note_double(value);
    note_double(value - (double)value);
}

// A function gets operands that no pass can see.
#define OPAQUE __attribute__((noipa))

OPAQUE static i128 late(int a, i128 b, long c, long d, i128 e, long f, u128 g, int h, i128 i) {
    return a + b + c * d - e + (f ^ g) - h * i;
}

OPAQUE static u128 sum(int count, ...) {
    va_list list;
    va_start(list, count);
    u128 total = 0;
    while (count--) total = total * 3 + va_arg(list, int), total += va_arg(list, u128);
    va_end(list);
    return total;
}

static int classify(u128 x) {
    switch (x) {
    case 0: return 1;
    case -1UL: return 2;
    case WIDE(1, 0) ... WIDE(1000, 5): return 3;
    case WIDE(-1UL >> 1, 7) ... WIDE(3UL << 62, 0): return 4;
    case (u128)-1: return 5;
    }
    switch ((i128)x) {
    case -4096 ... 4096: return 6;
    default: return 7;
    }
}

struct fields {
    unsigned char before : 3;
    i128 narrow : 20;
    u128 word : 64;
    i128 crossing : 100;
    u128 whole : 128;
};

struct __attribute__((packed)) tight {
    unsigned char before : 5;
    i128 long_one : 127;
    char between;
    u128 misaligned;
};

static void note_fields(u128 x, u128 y) {
    struct fields f = {1, x, y, x, y};
    struct tight t = {3, x, 5, y};
    f.narrow += y, f.word ^= x, t.misaligned -= x;
    note_wide(f.crossing = y), note_wide(t.long_one = x ^ y);
    note_wide(f.before), note_wide(f.narrow), note_wide(f.word), note_wide(f.crossing), note_wide(f.whole);
    note_wide(t.before), note_wide(t.long_one), note_wide(t.between), note_wide(t.misaligned);
}

#define OVERFLOW(operation, T, a, b) \
    { T result; note(__builtin_##operation##_overflow(a, b, &result)), note_wide(result); }
#define OVERFLOWS(T, a, b) OVERFLOW(add, T, a, b) OVERFLOW(sub, T, a, b) OVERFLOW(mul, T, a, b)
#define INTO_EACH(a, b) OVERFLOWS(i128, a, b) OVERFLOWS(u128, a, b) OVERFLOWS(int, a, b) OVERFLOWS(unsigned long, a, b)

#define BIG WIDE(0xfedcba9876543210, 0x0f1e2d3c4b5a6978)
static const u128 folded[] = {
    BIG * BIG, BIG / 1000003, BIG % WIDE(5, 5), (i128)BIG / 77, (i128)BIG % -77, (i128)BIG >> 70, BIG >> 70,
    -BIG, ~BIG, !BIG, BIG > 1, (i128)BIG > 1, -1, -1UL, (i128)-1e30, (u128)3e38f, (u128)0x1.8p127L,
    (char)BIG, (_Bool)WIDE(1, 0), BIG ? 1 : 2, __builtin_bswap128(BIG), sizeof(struct tight), _Alignof(i128),
    __builtin_mul_overflow_p(-1UL, -1UL, (u128)0), __builtin_mul_overflow_p(-1UL, -1UL, (i128)0),
    _Generic(1UL + (i128)1, i128: 1, default: 0), _Generic((__uint128_t)1 + (__int128_t)1, u128: 1, default: 0),
};
static const long double rounded[] = {BIG, (i128)BIG, (float)BIG, (double)(i128)BIG, WIDE(1UL << 63, (1UL << 63) + 1)};
static struct tight laid_out = {21, (i128)BIG >> 1, 7, BIG};

int main(void) {
    SWEEP(1, note_wide(x + y); note_wide(x - y); note_wide(x * y); note_wide(-x); note_wide(~x));
    SWEEP(4, note_wide(x & y); note_wide(x | y); note_wide(x ^ y); note_wide(__builtin_bswap128(x)));
    SWEEP(1, if (y) note_wide(x / y), note_wide(x % y));
    SWEEP(1, if (y && (i128)x != LEAST) note_wide((i128)x / (i128)y), note_wide((i128)x % (i128)y));
    SWEEP(4, note_wide(x / 8); note_wide(x % 16); note_wide((i128)x / 8); note_wide(x / 10); note_wide(x / 1));
    SWEEP(2, note_wide((u128)n * (unsigned long)x); note_wide((i128)(long)n * (long)x));
    SWEEP(2, note_wide((i128)(long)n * (unsigned long)x); note_wide((i128)(int)n * -7); note_wide(x * n));
    SWEEP(2, k = next() % 128; note_wide(x << k); note_wide(x >> k); note_wide((i128)x >> k); note_wide((u128)1 << k));
    SWEEP(4, note_wide(x << 1); note_wide(x << 63); note_wide(x << 64); note_wide(x << 127); note_wide(x << 0));
    SWEEP(4, note_wide(x >> 1); note_wide(x >> 64); note_wide(x >> 65); note_wide((i128)x >> 64); note_wide((i128)x >> 127));
    SWEEP(4, x <<= 64; y >>= 64; note_wide(x); note_wide(y); x *= x + 3; note_wide(x++); note_wide(--y); n += x; note(n));
    SWEEP(2, if (n % 4 == 0) y = x; note(x == y); note(x != y); note(x < y); note(x <= y); note(x > y); note(x >= y));
    SWEEP(2, i128 a = x, b = n % 4 ? y : x; note(a < b); note(a <= b); note(a > b); note(a >= b));
    SWEEP(4, i128 a = x; note(a < 0); note(a >= 0); note(a > 0); note(x < n); note(!x); note((_Bool)x); note(x && y));
    SWEEP(4, note_wide(x < y ? x : y); note_wide(x ?: y); note(classify(x)));
    SWEEP(4, note((char)x); note((short)x); note((int)x); note_wide((short)n); note_wide((unsigned)n); note_wide((int)n));
    SWEEP(2, note_double(x); note_double((float)x); note_double((i128)x); note_double((float)(i128)x));
    SWEEP(4, note_long(x); note_long((i128)x));
    SWEEP(4, x >>= 1; note_wide((double)x); note_wide((float)x); note_wide((long double)x));
    SWEEP(4, i128 a = (i128)x >> 1; note_wide((i128)(a / 3.0)); note_wide((i128)(a / 3.0f)); note_wide((i128)(a / 3.0L)));
    SWEEP(8, note_wide(late(n, x >> 3, n >> 40, 9, y >> 3, 4, n, 2, x >> 70)); note_wide(sum(4, 1, x, 2, y, 3, ~x, 4, -y)));
    SWEEP(8, note_fields(x, y));
    SWEEP(8, volatile u128 v = x; v += y; note_wide(v); note("0123"[x % 4]));
    SWEEP(8, INTO_EACH(x, y) INTO_EACH((i128)x, y) INTO_EACH((i128)x, (i128)y) INTO_EACH(n, (long)x) INTO_EACH(n, n));
    SWEEP(20, _Atomic u128 a = x; a += y; a *= 3; note_wide(a--); note_wide(a));
    SWEEP(20, note_wide(__atomic_fetch_nand(&x, y, __ATOMIC_SEQ_CST)); note_wide(__atomic_sub_fetch(&x, n, __ATOMIC_RELAXED));
          note_wide(__atomic_exchange_n(&x, y, __ATOMIC_ACQ_REL)); note(__atomic_compare_exchange_n(&x, &y, n, 0, 5, 5)); note_wide(x));
    for (int i = 0; i < sizeof folded / sizeof *folded; i++) printf("%lx:%lx\n", (long)(folded[i] >> 64), (long)folded[i]);
    for (int i = 0; i < sizeof rounded / sizeof *rounded; i++) note_long(rounded[i]);
    for (int i = 0; i < sizeof laid_out; i++) note(((unsigned char *)&laid_out)[i]);
    printf("%016lx\n", digest);
}
