// Provides: __adddf3 __subdf3 __muldf3 __divdf3 __negdf2 __kempe_sqrtdf __extendsfdf2
// Provides: __eqdf2 __nedf2 __ltdf2 __ledf2 __gtdf2 __gedf2 __unorddf2
// Provides: __fixdfsi __fixunsdfsi __fixdfdi __fixunsdfdi
// Provides: __floatsidf __floatunsidf __floatdidf __floatundidf

typedef double real;
typedef unsigned long long bits;
enum { PRECISION = 53 };

#include <kempe/soft_float.h>

DEFINE_ROUTINES(df)

// `size` times 2 to the `exponent - BIAS - 31`, which needs no rounding.
HOT bits from_word(unsigned size, int exponent, unsigned sign) {
    bits result = from_top(sign & top(SIGN));
    if (size == 0) return result;
    if (!FOR_SIZE) {
        if (size >> 16 == 0) size <<= 16, exponent -= 16;
        if (size >> 24 == 0) size <<= 8, exponent -= 8;
        if (size >> 28 == 0) size <<= 4, exponent -= 4;
    }
    for (; (int)size > 0; size <<= 1) exponent--;
    return result + ((bits)(exponent - 1) << FRACTION_BITS) + ((bits)size << (FRACTION_BITS - 31));
}

double __floatunsidf(unsigned n) { return from_bits(from_word(n, BIAS + 31, 0)); }
double __floatsidf(int n) { return from_bits(from_word(n < 0 ? -(unsigned)n : n, BIAS + 31, n)); }
double __floatundidf(unsigned long long n) { return from_bits(from_integer(n, 0)); }
double __floatdidf(long long n) { return from_bits(from_integer(n < 0 ? -(bits)n : n, top(n))); }

double __extendsfdf2(float x) {
    unsigned narrow = (union { float value; unsigned bits; }){x}.bits, size = narrow << 1;
    if (RARELY(size >> 24 == 0)) return from_bits(from_word(size, BIAS - 119, narrow));
    if (RARELY(size > 0xff000000)) return from_bits(QUIET_NAN);
    bits scale = size == 0xff000000 ? MAX_EXPONENT - 255 : BIAS - 127;
    return from_bits(from_top(narrow & top(SIGN)) + ((bits)size << 28) + (scale << FRACTION_BITS));
}
