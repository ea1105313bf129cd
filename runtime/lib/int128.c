// Provides: __udivti3 __umodti3 __divti3 __modti3 __multi3 __ashlti3 __ashrti3 __lshrti3
// Provides: __floatuntisf __floattisf __floatuntidf __floattidf __floatuntixf __floattixf
// Provides: __fixunssfti __fixsfti __fixunsdfti __fixdfti __fixunsxfti __fixxfti

// What compilers call for `__int128`, under libgcc's names.

typedef __int128 i128;
typedef unsigned __int128 u128;
typedef unsigned long word;

// The next 32 bits of a quotient. `*rest` is less than `divisor`, whose top bit is set, so a guess
// from the upper half of that is at most two too high.
static word next_digit(word *rest, unsigned incoming, word divisor) {
    word digit = *rest / (divisor >> 32);
    u128 dividend = (u128)*rest << 32 | incoming;
    while ((u128)digit * divisor > dividend) digit--;
    *rest = (word)dividend - digit * divisor;
    return digit;
}

// For a quotient that fits in a word.
static word divide_by_word(u128 n, word divisor) {
    int shift = __builtin_clzl(divisor);
    n <<= shift, divisor <<= shift;
    word rest = n >> 64, first = next_digit(&rest, n >> 32, divisor);
    return first << 32 | next_digit(&rest, n, divisor);
}

u128 __udivti3(u128 n, u128 d) {
    word high = n >> 64, low = n, divisor = d;
    if (d >> 64 == 0) {
        if (high == 0) return low / divisor;
        u128 rest = (u128)(high % divisor) << 64 | low;
        return (u128)(high / divisor) << 64 | divide_by_word(rest, divisor);
    }
    // The divisor's leading 64 bits give a quotient that is right or one too high.
    int shift = __builtin_clzl(d >> 64);
    word quotient = divide_by_word(n >> 1, d << shift >> 64) >> (63 - shift);
    quotient -= quotient != 0;
    return quotient + (n - quotient * d >= d);
}

static u128 magnitude(i128 n) { return n < 0 ? -(u128)n : n; }
static i128 negated_if(int negative, u128 n) { return negative ? -n : n; }

u128 __umodti3(u128 n, u128 d) { return n - __udivti3(n, d) * d; }
i128 __divti3(i128 n, i128 d) { return negated_if((n ^ d) < 0, __udivti3(magnitude(n), magnitude(d))); }
i128 __modti3(i128 n, i128 d) { return negated_if(n < 0, __umodti3(magnitude(n), magnitude(d))); }

u128 __multi3(u128 a, u128 b) { return a * b; }
u128 __ashlti3(u128 n, int count) { return n << count; }
i128 __ashrti3(i128 n, int count) { return n >> count; }
u128 __lshrti3(u128 n, int count) { return n >> count; }

// The leading 64 bits of `n`, of which the last is set if any that follows is. They round as `n` does.
static word leading_bits(u128 n, int *shift) {
    *shift = n >> 64 ? 64 - __builtin_clzl(n >> 64) : 0;
    word kept = n >> *shift;
    return kept | ((u128)kept << *shift != n);
}

#define FROM_UNSIGNED(mode, T) \
    T __floatunti##mode(u128 n) { \
        int shift; \
        T leading = leading_bits(n, &shift); \
        return shift ? leading * 2 * (T)(1UL << (shift - 1)) : leading; \
    }

#define OTHER_CONVERSIONS(mode, T) \
    T __floatti##mode(i128 n) { return n < 0 ? -__floatunti##mode(-(u128)n) : __floatunti##mode(n); } \
    u128 __fixuns##mode##ti(T x) { \
        word high = x * 0x1p-64f; \
        return (u128)high << 64 | (word)(x - (T)high * 0x1p64f); \
    } \
    i128 __fix##mode##ti(T x) { return negated_if(x < 0, __fixuns##mode##ti(x < 0 ? -x : x)); }

FROM_UNSIGNED(sf, float)
OTHER_CONVERSIONS(sf, float)
FROM_UNSIGNED(df, double)
OTHER_CONVERSIONS(df, double)

#if __LDBL_MANT_DIG__ == 64
// Each half is exact, so only the sum is rounded.
long double __floatuntixf(u128 n) { return (word)(n >> 64) * 0x1p64L + (word)n; }
OTHER_CONVERSIONS(xf, long double)
#endif
