#ifndef _KEMPE_BITS_H
#define _KEMPE_BITS_H

// The representation of doubles. Internal to the library.

#define SIGN_BIT (1ULL << 63)
#define IMPLICIT_BIT (1ULL << 52)
#define FRACTION_MASK (IMPLICIT_BIT - 1)
#define INFINITY_BITS (0x7ffULL << 52)

union double_bits {
    double value;
    unsigned long long bits;
};

static inline unsigned long long bits_of(double value) {
    union double_bits both;
    both.value = value;
    return both.bits;
}

static inline double from_bits(unsigned long long bits) {
    union double_bits both;
    both.bits = bits;
    return both.value;
}

// Without its bias: -1023 for zeros and subnormals, 1024 for infinities and NaNs.
static inline int exponent_of(double value) {
    return (int)(bits_of(value) >> 52 & 0x7ff) - 1023;
}

// Returns the integer that, times 2 to the `*exponent`, is the magnitude of a finite value.
static inline unsigned long long decompose(double value, int *exponent) {
    unsigned long long fraction = bits_of(value) & FRACTION_MASK;
    int subnormal = exponent_of(value) == -1023;
    *exponent = exponent_of(value) + subnormal - 52;
    return subnormal ? fraction : fraction | IMPLICIT_BIT;
}

// For exponents from -1022 to 1023.
static inline double power_of_two(int exponent) {
    return from_bits((unsigned long long)(exponent + 1023) << 52);
}

static inline double with_sign_of(double magnitude, double sign) {
    return from_bits((bits_of(magnitude) & ~SIGN_BIT) | (bits_of(sign) & SIGN_BIT));
}

#endif
