// Provides: trunc truncf floor floorf ceil ceilf round roundf rint rintf nearbyint nearbyintf
// Provides: lround lroundf llround llroundf lrint lrintf llrint llrintf modf modff

#include <kempe/math.h>

// From here on, every double is an integer.
#define ALL_INTEGERS 0x1p52

double trunc(double x) {
    // By its bits, since a conversion would raise the inexact exception.
    int exponent = exponent_of(x);
    if (exponent >= 52) return x;
    return from_bits(bits_of(x) & (exponent < 0 ? SIGN_BIT : ~(FRACTION_MASK >> exponent)));
}

double floor(double x) {
    double whole = trunc(x);
    return isgreater(whole, x) ? whole - 1 : whole;
}

double ceil(double x) {
    double whole = trunc(x);
    return isless(whole, x) ? whole + 1 : whole;
}

double round(double x) {
    double whole = trunc(x);
    if (!isfinite(x)) return x;
    return __builtin_fabs(x - whole) >= 0.5 ? whole + with_sign_of(1, x) : whole;
}

double rint(double x) {
    double size = __builtin_fabs(x);
    return exponent_of(x) < 52 ? with_sign_of(size + ALL_INTEGERS - ALL_INTEGERS, x) : x;
}

double modf(double x, double *whole) {
    *whole = trunc(x);
    return with_sign_of(x == *whole ? 0 : x - *whole, x);
}

float modff(float x, float *whole) {
    double wide, fraction = modf(x, &wide);
    *whole = (float)wide;
    return (float)fraction;
}

// Unlike rint, this is never inexact.
double nearbyint(double x) {
    double away = round(x);
    if (!isfinite(x)) return away;
    int is_tie = __builtin_fabs(x - trunc(x)) == 0.5;
    return is_tie && (long long)away % 2 ? trunc(x) : away;
}

long lround(double x) { return (long)round(x); }
long lrint(double x) { return (long)rint(x); }
long long llround(double x) { return (long long)round(x); }
long long llrint(double x) { return (long long)rint(x); }

float truncf(float x) { return (float)trunc(x); }
float floorf(float x) { return (float)floor(x); }
float ceilf(float x) { return (float)ceil(x); }
float roundf(float x) { return (float)round(x); }
float rintf(float x) { return (float)rint(x); }
float nearbyintf(float x) { return (float)nearbyint(x); }
long lroundf(float x) { return lround(x); }
long lrintf(float x) { return lrint(x); }
long long llroundf(float x) { return llround(x); }
long long llrintf(float x) { return llrint(x); }
