// Provides: __floatuntisf __floattisf __floatuntidf __floattidf __floatuntixf __floattixf
// Provides: __fixunssfti __fixsfti __fixunsdfti __fixdfti __fixunsxfti __fixxfti

// Conversions between `__int128` and floats.

#ifdef __SIZEOF_INT128__
typedef __int128 i128;
typedef unsigned __int128 u128;
typedef unsigned long word;

static i128 negated_if(int negative, u128 n) { return negative ? -n : n; }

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
#endif
