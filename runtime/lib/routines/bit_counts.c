// Provides: __popcountsi2 __paritysi2 __clzsi2 __ctzsi2 __ffssi2 __clrsbsi2 __bswapsi2
// Provides: __popcountdi2 __paritydi2 __clzdi2 __ctzdi2 __ffsdi2 __clrsbdi2 __bswapdi2

// For processors without such instructions. No builtin is used, since it may call these.

#include <kempe/machine.h>

typedef unsigned long long u64;

int __popcountsi2(unsigned n) {
    n -= n >> 1 & 0x55555555;
    n = (n & 0x33333333) + (n >> 2 & 0x33333333);
    n = (n + (n >> 4)) & 0x0f0f0f0f;
    n += n >> 8;
    return (n + (n >> 16)) & 63;
}

int __paritysi2(unsigned n) {
    n ^= n >> 16, n ^= n >> 8, n ^= n >> 4;
    return 0x6996 >> (n & 15) & 1;
}

// 32 for zero.
int __clzsi2(unsigned n) {
    int count = 32;
    if (FOR_SIZE) {
        for (; n; n >>= 1) count--;
        return count;
    }
    if (n >> 16) n >>= 16, count = 16;
    if (n >> 8) n >>= 8, count -= 8;
    if (n >> 4) n >>= 4, count -= 4;
    if (n >> 2) n >>= 2, count -= 2;
    return count - (n > 1 ? 2 : n);
}

// 32 for zero.
int __ctzsi2(unsigned n) {
    int count = 32;
    if (FOR_SIZE) {
        for (; n; n <<= 1) count--;
        return count;
    }
    if (n << 16) n <<= 16, count = 16;
    if (n << 8) n <<= 8, count -= 8;
    if (n << 4) n <<= 4, count -= 4;
    if (n << 2) n <<= 2, count -= 2;
    return count - (n << 1 ? 2 : n >> 31);
}

int __ffssi2(unsigned n) { return n ? __ctzsi2(n) + 1 : 0; }
int __clrsbsi2(int n) { return __clzsi2(n ^ n >> 31) - 1; }

unsigned __bswapsi2(unsigned n) {
    return n << 24 | (n & 0xff00) << 8 | (n >> 8 & 0xff00) | n >> 24;
}

int __popcountdi2(u64 n) { return __popcountsi2(n) + __popcountsi2(n >> 32); }
int __paritydi2(u64 n) { return __paritysi2(n ^ n >> 32); }
int __clzdi2(u64 n) { return n >> 32 ? __clzsi2(n >> 32) : 32 + __clzsi2(n); }
int __ctzdi2(u64 n) { return (unsigned)n ? __ctzsi2(n) : 32 + __ctzsi2(n >> 32); }
int __ffsdi2(u64 n) { return n ? __ctzdi2(n) + 1 : 0; }
int __clrsbdi2(long long n) { return __clzdi2(n ^ n >> 63) - 1; }
u64 __bswapdi2(u64 n) { return (u64)__bswapsi2(n) << 32 | __bswapsi2(n >> 32); }
