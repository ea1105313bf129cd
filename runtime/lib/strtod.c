// Provides: strtod strtof atof

// Short decimals take one exact operation in floating point. Any other is a ratio of two big
// integers, whose quotient is computed to 64 bits and then rounded once.

#include <kempe/bits.h>
#include <stdlib.h>

typedef double real;
// No boundary between two doubles has more than 768 digits, so later ones only break ties.
enum { MAX_DIGITS = 780, MAX_LIMBS = 90 };
// Beyond these powers of ten, a number is surely out of range.
enum { MAX_POWER = 310, MIN_POWER = -325 };

#include <kempe/parse_real.h>

struct format {
    int precision, min_exponent, max_exponent;
    // Ten to this power is exact.
    int exact_power;
};

static const struct format double_format = {53, -1022, 1023, 22};
static const struct format float_format = {24, -126, 127, 10};

// Rounds `mantissa` times 2 to the `exponent`. The lowest bit stands for all that did not fit.
static double round_binary(unsigned long long mantissa, long exponent, const struct format *format) {
    int zeros = __builtin_clzll(mantissa);
    mantissa <<= zeros;
    long top = exponent + 63 - zeros;
    long missing = top < format->min_exponent ? format->min_exponent - top : 0;
    long kept = format->precision - missing;
    if (kept < 0) return out_of_range(0);
    unsigned long long rounded = kept ? mantissa >> (64 - kept) : 0, rest = mantissa << kept;
    rounded += rest > SIGN_BIT || (rest == SIGN_BIT && rounded % 2);
    if (top + (long long)(rounded >> kept) > format->max_exponent) return out_of_range(__builtin_inf());
    int scale = (int)(top + 1 - kept);
    double result = (double)(long long)rounded * power_of_two(scale / 2);
    result *= power_of_two(scale - scale / 2);
    return missing && rest ? out_of_range(result) : result;
}

static real round_big(struct big *numerator, long power, long shift, const struct format *format) {
    unsigned long long small = numerator->limbs[0];
    if (numerator->length == 2) small |= (unsigned long long)numerator->limbs[1] << 32;
    long magnitude = power < 0 ? -power : power;
    if (shift == 0 && numerator->length <= 2 && small >> format->precision == 0 &&
        magnitude <= format->exact_power) {
        // Rounding this again to float is harmless: a double has over twice the precision.
        double scale = 1;
        while (magnitude-- > 0) scale *= 10;
        return power < 0 ? (double)(long long)small / scale : (double)(long long)small * scale;
    }

    struct big denominator;
    long exponent = make_ratio(numerator, &denominator, power) + shift;
    unsigned long long quotient = 0;
    for (int i = 0; i < 64; i++) quotient = quotient * 2 + next_bit(numerator, &denominator);
    return round_binary(quotient | (numerator->length != 0), exponent - 63, format);
}

double strtod(const char *text, char **end) {
    return parse(text, end, &double_format);
}

float strtof(const char *text, char **end) {
    return (float)parse(text, end, &float_format);
}

double atof(const char *text) {
    return strtod(text, NULL);
}
