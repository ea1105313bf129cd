// Provides: strtold __kempe_scan_long_float

#include <kempe/long_float.h>

typedef long double real;
// No boundary between two long doubles has more than 11,564 digits, so later ones only break ties.
enum { MAX_DIGITS = 11570, MAX_LIMBS = 1210 };
// Beyond these powers of ten, a number is surely out of range.
enum { MAX_POWER = 4934, MIN_POWER = -4967 };

#include <kempe/parse_real.h>

// The lowest bit of `mantissa` stands for all that did not fit.
static long double round_binary(struct wide mantissa, long exponent) {
    long double result = pack((struct unpacked){mantissa, exponent});
    long too_small = LEAST_EXPONENT - exponent;
    int underflows = too_small > 0 && !is_zero(low_bits(mantissa, too_small)) &&
                     128 - leading_zeros(mantissa) - too_small < PRECISION;
    return underflows || unpack(result).kind == INFINITE ? out_of_range(result) : result;
}

static real round_big(struct big *numerator, long power, long shift, const struct format *format) {
    enum { QUOTIENT_BITS = PRECISION + 3 };
    struct big denominator;
    long exponent = make_ratio(numerator, &denominator, power) + shift;
    struct wide quotient = widen(0);
    for (int i = 0; i < QUOTIENT_BITS; i++)
        quotient = plus(shift_left(quotient, 1), widen(next_bit(numerator, &denominator)));
    quotient.low |= numerator->length != 0;
    return round_binary(quotient, exponent + 1 - QUOTIENT_BITS);
}

long double strtold(const char *text, char **end) {
    return parse(text, end, 0);
}

int __kempe_scan_long_float(const char *text, void *value) {
    char *end;
    *(long double *)value = strtold(text, &end);
    return (int)(end - text);
}
