// Provides: fabsl copysignl nanl fminl fmaxl truncl floorl ceill roundl rintl nearbyintl modfl
// Provides: lroundl llroundl lrintl llrintl frexpl ldexpl scalbnl scalblnl fmodl sqrtl

// The functions of long doubles whose results are exact, or rounded once.

#include <errno.h>
#include <kempe/long_float.h>
#include <math.h>

static long double domain_errorl(void) {
    errno = EDOM;
    // With the sign that the processor gives a NaN.
    return pack((struct unpacked){.negative = IS_X87, .kind = NOT_A_NUMBER});
}

long double copysignl(long double x, long double sign) {
    unsigned long long mask = IS_X87 ? 1 << EXPONENT_BITS : SIGN_BIT;
    union long_bits result = {x}, source = {sign};
    result.bits.high = (result.bits.high & ~mask) | (source.bits.high & mask);
    return result.value;
}

long double fabsl(long double x) { return copysignl(x, 0.0L); }
long double fminl(long double x, long double y) { return x == x && (y != y || x < y) ? x : y; }
long double fmaxl(long double x, long double y) { return x == x && (y != y || x > y) ? x : y; }

long double nanl(const char *payload) {
    (void)payload;
    return pack((struct unpacked){.kind = NOT_A_NUMBER});
}

enum direction { TOWARD_ZERO, DOWNWARD, UPWARD, TIES_AWAY, TIES_TO_EVEN };

static long double to_integer(long double value, enum direction direction) {
    struct unpacked x = unpack(value);
    if (x.kind != FINITE || x.exponent >= 0) return value;
    // Two bits of the fraction stay: the half, and one for all below it.
    struct wide quarters = shift_right_sticky(shift_left(x.mantissa, 2), -x.exponent);
    int fraction = quarters.low & 3, grows;
    if (direction == TIES_TO_EVEN) grows = fraction >= 2 && quarters.low & 5;
    else if (direction == TIES_AWAY) grows = fraction >= 2;
    else grows = fraction && direction == (x.negative ? DOWNWARD : UPWARD);
    x.mantissa = plus(shift_right(quarters, 2), widen(grows));
    x.exponent = 0;
    return pack(x);
}

long double truncl(long double x) { return to_integer(x, TOWARD_ZERO); }
long double floorl(long double x) { return to_integer(x, DOWNWARD); }
long double ceill(long double x) { return to_integer(x, UPWARD); }
long double roundl(long double x) { return to_integer(x, TIES_AWAY); }
long double rintl(long double x) { return to_integer(x, TIES_TO_EVEN); }
long double nearbyintl(long double x) { return rintl(x); }
long lroundl(long double x) { return (long)roundl(x); }
long lrintl(long double x) { return (long)rintl(x); }
long long llroundl(long double x) { return (long long)roundl(x); }
long long llrintl(long double x) { return (long long)rintl(x); }

long double modfl(long double x, long double *whole) {
    *whole = truncl(x);
    return copysignl(x == *whole ? 0.0L : x - *whole, x);
}

long double frexpl(long double value, int *exponent) {
    struct unpacked x = unpack(value);
    *exponent = 0;
    if (x.kind != FINITE || is_zero(x.mantissa)) return value;
    x = normalize(x, PRECISION);
    *exponent = (int)x.exponent + PRECISION;
    x.exponent = -PRECISION;
    return pack(x);
}

long double scalblnl(long double value, long power) {
    enum { TOO_FAR = 1 << (EXPONENT_BITS + 1) };
    struct unpacked x = unpack(value);
    if (x.kind != FINITE || is_zero(x.mantissa)) return value;
    x.exponent += power > TOO_FAR ? TOO_FAR : power < -TOO_FAR ? -TOO_FAR : power;
    long double result = pack(x);
    x = unpack(result);
    if (x.kind != FINITE || is_zero(x.mantissa)) errno = ERANGE;
    return result;
}

long double ldexpl(long double x, int power) { return scalblnl(x, power); }
long double scalbnl(long double x, int power) { return scalblnl(x, power); }

// Long division of the mantissas, a bit at a step.
long double fmodl(long double dividend, long double divisor) {
    struct unpacked x = unpack(dividend), y = unpack(divisor);
    if (x.kind == NOT_A_NUMBER) return dividend;
    if (y.kind == NOT_A_NUMBER) return divisor;
    if (x.kind == INFINITE || is_zero_float(y)) return domain_errorl();
    if (y.kind == INFINITE || is_zero_float(x)) return dividend;
    x = normalize(x, PRECISION), y = normalize(y, PRECISION);
    for (; x.exponent >= y.exponent; x.exponent--) {
        if (!is_below(x.mantissa, y.mantissa)) x.mantissa = minus(x.mantissa, y.mantissa);
        x.mantissa = shift_left(x.mantissa, 1);
    }
    return pack(x);
}

// Each step brings down two bits of the operand, and finds one of the root.
long double sqrtl(long double value) {
    enum { ROOT_BITS = PRECISION + 2 };
    struct unpacked x = unpack(value);
    if (x.kind == NOT_A_NUMBER || is_zero_float(x)) return value;
    if (x.negative) return domain_errorl();
    if (x.kind == INFINITE) return value;
    x = normalize(x, 127);
    if (x.exponent % 2) x = normalize(x, 128);
    struct wide root = widen(0), rest = widen(0);
    for (int i = 0; i < ROOT_BITS; i++, x.mantissa = shift_left(x.mantissa, 2)) {
        rest = plus(shift_left(rest, 2), widen(x.mantissa.high >> 62));
        struct wide step = plus(shift_left(root, 2), widen(1));
        int fits = !is_below(rest, step);
        if (fits) rest = minus(rest, step);
        root = plus(shift_left(root, 1), widen(fits));
    }
    root.low |= !is_zero(rest);
    return pack((struct unpacked){root, x.exponent / 2 + 64 - ROOT_BITS});
}
