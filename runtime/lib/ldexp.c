// Provides: ldexp ldexpf scalbn scalbnf scalbln scalblnf frexp frexpf ilogb ilogbf logb logbf

#include <kempe/math.h>

double frexp(double x, int *exponent) {
    *exponent = 0;
    if (x == 0 || !isfinite(x)) return x;
    if (exponent_of(x) == -1023) {
        x *= 0x1p54;
        *exponent = -54;
    }
    *exponent += exponent_of(x) + 1;
    return from_bits((bits_of(x) & ~INFINITY_BITS) | bits_of(0.5));
}

double scalbln(double x, long power) {
    if (x == 0 || !isfinite(x)) return x;
    int exponent;
    double fraction = frexp(x, &exponent);
    long total = power > 4000 || power < -4000 ? power : exponent + power;
    total = total > 2000 ? 2000 : total < -2000 ? -2000 : total;
    // Wherever the result is in range, the first product is exact.
    double result = fraction * power_of_two(total / 2) * power_of_two(total - total / 2);
    return result == 0 || !isfinite(result) ? range_error(result) : result;
}

int ilogb(double x) {
    if (x == 0 || !isfinite(x)) {
        errno = EDOM;
        return x == 0 ? FP_ILOGB0 : x != x ? FP_ILOGBNAN : __INT_MAX__;
    }
    int exponent;
    frexp(x, &exponent);
    return exponent - 1;
}

double logb(double x) {
    return x == 0 ? -HUGE_VAL : isfinite(x) ? ilogb(x) : x * x;
}

double ldexp(double x, int power) { return scalbln(x, power); }
double scalbn(double x, int power) { return scalbln(x, power); }

float frexpf(float x, int *exponent) { return (float)frexp(x, exponent); }
float ldexpf(float x, int power) { return narrowed(ldexp(x, power)); }
float scalbnf(float x, int power) { return ldexpf(x, power); }
float scalblnf(float x, long power) { return narrowed(scalbln(x, power)); }
int ilogbf(float x) { return ilogb(x); }
float logbf(float x) { return (float)logb(x); }
