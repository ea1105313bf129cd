// Provides: pow powf cbrt cbrtf

#include <kempe/pair.h>

// For x of at least zero, and y that is neither zero nor a NaN.
static double power_of_magnitude(double x, double y) {
    if (x == 1) return 1;
    double limit = (x > 1) == (y > 0) ? HUGE_VAL : 0;
    if (!isfinite(x) || !isfinite(y)) return limit;
    if (x == 0) return y < 0 ? range_error(limit) : limit;
    if (exponent_of(y) > 70) return range_error(limit);
    struct pair logarithm = __kempe_log(single(x));
    if (__builtin_fabs(logarithm.high * y) > 1000) return range_error(limit);
    int scale;
    struct pair power = __kempe_exp(multiply(logarithm, single(y)), &scale);
    return __kempe_scale(power, scale);
}

double pow(double x, double y) {
    if (y == 0 || x == 1) return 1;
    if (x != x || y != y) return x + y;
    // The commonest power is one multiplication, where that cannot be a range error.
    if (y == 2 && exponent_of(x) > -500 && exponent_of(x) < 500) return x * x;
    int negative = 0;
    if (bits_of(x) & SIGN_BIT && __builtin_fabs(y) < 0x1p53) {
        long long whole = (long long)y;
        if ((double)whole == y) negative = whole & 1;
        else if (x != 0 && isfinite(x)) return domain_error(x);
    }
    double magnitude = power_of_magnitude(__builtin_fabs(x), y);
    return negative ? -magnitude : magnitude;
}

double cbrt(double x) {
    if (x == 0 || !isfinite(x)) return x;
    int scale;
    struct pair third = divide(__kempe_log(single(__builtin_fabs(x))), single(3));
    struct pair root = __kempe_exp(third, &scale);
    return with_sign_of(__kempe_scale(root, scale), x);
}

float powf(float x, float y) { return narrowed(pow(x, y)); }
float cbrtf(float x) { return (float)cbrt(x); }
