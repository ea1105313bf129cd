// Provides: trunc truncf floor floorf ceil ceilf round roundf rint rintf nearbyint nearbyintf
// Provides: lround lroundf llround llroundf lrint lrintf llrint llrintf modf modff

#include <kempe/math.h>

// From here on, every double is an integer.
#define ALL_INTEGERS 0x1p52

double trunc(double x) {
    return __builtin_fabs(x) < ALL_INTEGERS ? with_sign_of((double)(long)x, x) : x;
}

double floor(double x) {
    double whole = trunc(x);
    return whole > x ? whole - 1 : whole;
}

double ceil(double x) {
    double whole = trunc(x);
    return whole < x ? whole + 1 : whole;
}

double round(double x) {
    double whole = trunc(x);
    return __builtin_fabs(x - whole) >= 0.5 ? whole + with_sign_of(1, x) : whole;
}

double rint(double x) {
    double size = __builtin_fabs(x);
    return size < ALL_INTEGERS ? with_sign_of(size + ALL_INTEGERS - ALL_INTEGERS, x) : x;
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

double nearbyint(double x) { return rint(x); }
long lround(double x) { return (long)round(x); }
long lrint(double x) { return (long)rint(x); }
long long llround(double x) { return lround(x); }
long long llrint(double x) { return lrint(x); }

float truncf(float x) { return (float)trunc(x); }
float floorf(float x) { return (float)floor(x); }
float ceilf(float x) { return (float)ceil(x); }
float roundf(float x) { return (float)round(x); }
float rintf(float x) { return (float)rint(x); }
float nearbyintf(float x) { return (float)rint(x); }
long lroundf(float x) { return lround(x); }
long lrintf(float x) { return lrint(x); }
long long llroundf(float x) { return lround(x); }
long long llrintf(float x) { return lrint(x); }
