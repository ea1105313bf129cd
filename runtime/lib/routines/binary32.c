// Provides: __addsf3 __subsf3 __mulsf3 __divsf3 __negsf2 __kempe_sqrtsf __truncdfsf2
// Provides: __eqsf2 __nesf2 __ltsf2 __lesf2 __gtsf2 __gesf2 __unordsf2
// Provides: __fixsfsi __fixunssfsi __fixsfdi __fixunssfdi
// Provides: __floatsisf __floatunsisf __floatdisf __floatundisf

typedef float real;
typedef unsigned bits;
enum { PRECISION = 24 };

#include <kempe/soft_float.h>

DEFINE_ROUTINES(sf)

HOT bits from_word(unsigned size, unsigned sign) {
    if (size == 0) return 0;
    struct number n = has_top_bit(size) ? (struct number){halved(size), BIAS + 31} : normalize(size, BIAS + 30);
    return FOR_SIZE ? pack(n.mantissa, n.exponent, sign) : pack_in_range(n.mantissa, n.exponent, sign);
}

float __floatunsisf(unsigned n) { return from_bits(from_word(n, 0)); }
float __floatsisf(int n) { return from_bits(from_word(n < 0 ? -(unsigned)n : n, n)); }
float __floatundisf(unsigned long long n) { return from_bits(from_integer(n, 0)); }
float __floatdisf(long long n) { return from_bits(from_integer(n < 0 ? -(unsigned long long)n : n, n >> 32)); }

float __truncdfsf2(double x) {
    unsigned long long wide = (union { double value; unsigned long long bits; }){x}.bits;
    unsigned high = wide >> 32, low = wide;
    int exponent = high << 1 >> 21;
    bits fraction = high << 12 >> 2 | low >> 22 | (low << 10 != 0);
    if (RARELY(exponent == 0x7ff && fraction)) return from_bits(QUIET_NAN);
    if (RARELY(exponent == 0)) return from_bits(high & SIGN);
    return from_bits(pack(fraction | LEADING, exponent - 1023 + BIAS, high));
}
