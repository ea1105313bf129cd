// Provides: fma fmaf

// Boldo and Melquiond's emulation: the small parts of the exact result are rounded to odd, which
// keeps all that the final rounding needs to know.

#include <kempe/pair.h>

static double rounded_to_odd(struct pair x) {
    unsigned long long bits = bits_of(x.high);
    if (x.low == 0 || bits % 2 || !isfinite(x.high)) return x.high;
    return from_bits(bits + ((x.low > 0) == (x.high > 0) ? 1 : -1));
}

double fma(double x, double y, double z) {
    if (x == 0 || y == 0 || !isfinite(x) || !isfinite(y)) return x * y + z;
    if (z == 0 || !isfinite(z)) return z == 0 ? x * y : z + z;
    int x_exponent, y_exponent, z_exponent;
    struct pair product = exact_product(frexp(x, &x_exponent), frexp(y, &y_exponent));
    double addend = frexp(z, &z_exponent);
    int scale = x_exponent + y_exponent, gap = z_exponent - scale;
    if (gap > 200) return z;
    // An addend far below the product matters only by its sign.
    struct pair sum = exact_sum(product.high, addend * power_of_two(gap < -200 ? -200 : gap));
    sum = exact_sum(sum.high, rounded_to_odd(exact_sum(sum.low, product.low)));
    if (sum.high == 0 || exponent_of(sum.high) + scale >= -1022) return ldexp(sum.high, scale);

    // A subnormal result is rounded twice. The low part decides where the second is a tie.
    double units = ldexp(sum.high, scale + 1074 < -900 ? -900 : scale + 1074), whole = rint(units);
    if (__builtin_fabs(units - whole) == 0.5 && sum.low != 0)
        whole = with_sign_of(units + with_sign_of(0.5, sum.low), units);
    return whole * __DBL_DENORM_MIN__;
}

float fmaf(float x, float y, float z) {
    return (float)rounded_to_odd(exact_sum((double)x * y, z));
}
