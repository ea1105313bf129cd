#ifndef _KEMPE_LONG_FLOAT_H
#define _KEMPE_LONG_FLOAT_H

// The representation of long doubles, in either format. Internal to the library.

#include <kempe/bits.h>
#include <kempe/wide.h>

enum { PRECISION = __LDBL_MANT_DIG__, EXPONENT_BITS = 15 };
// The smallest subnormal is 2 to this.
enum { LEAST_EXPONENT = __LDBL_MIN_EXP__ - PRECISION };
// The x87 stores the bit that IEEE 754 leaves implicit.
enum { IS_X87 = PRECISION == 64 };

union long_bits {
    long double value;
    struct wide bits;
};

static inline struct unpacked unpack(long double x) {
    struct wide bits = (union long_bits){.value = x}.bits;
    if (IS_X87) bits = plus(shift_left(widen(bits.high), 63), widen(bits.low & ~SIGN_BIT));
    return decode(bits, PRECISION, EXPONENT_BITS);
}

static inline long double pack(struct unpacked x) {
    struct wide bits = encode(x, PRECISION, EXPONENT_BITS);
    if (IS_X87) {
        bits.high = shift_right(bits, 63).low;
        bits.low = bits.high & 0x7fff ? bits.low | SIGN_BIT : bits.low & ~SIGN_BIT;
    }
    return (union long_bits){.bits = bits}.value;
}

#endif
