// Provides: __kempe_classify __kempe_signbit __kempe_order isinf nan nanf
// Provides: copysign copysignf nextafter nextafterf fmin fminf fmax fmaxf fdim fdimf

// Functions of the sign, class and order of floating-point numbers.

#include <kempe/math.h>

// Objects call these three where <math.h> spelled its macros with them.
int __kempe_classify(double x, double smallest_normal) {
    if (!isfinite(x)) return x != x ? FP_NAN : FP_INFINITE;
    return x == 0 ? FP_ZERO : __builtin_fabs(x) < smallest_normal ? FP_SUBNORMAL : FP_NORMAL;
}

int __kempe_signbit(double x) {
    return (int)(bits_of(x) >> 63);
}

int __kempe_order(double x, double y) {
    return x != x || y != y ? 2 : (x > y) - (x < y);
}

int (isinf)(double x) {
    return (x == HUGE_VAL) - (x == -HUGE_VAL);
}

double nan(const char *payload) {
    (void)payload;
    return NAN;
}

double nextafter(double x, double y) {
    if (x != x || y != y || x == y) return x != x ? x : y;
    if (x == 0) return with_sign_of(from_bits(1), y);
    double next = from_bits(bits_of(x) + ((x < y) == (x > 0) ? 1 : -1));
    return isnormal(next) ? next : range_error(next);
}

float nextafterf(float x, float y) {
    if (x != x || y != y || x == y) return x != x ? x : y;
    if (x == 0) return y < 0 ? -__FLT_DENORM_MIN__ : __FLT_DENORM_MIN__;
    union {
        float value;
        unsigned bits;
    } next = {x};
    next.bits += (x < y) == (x > 0) ? 1 : -1;
    return isnormal(next.value) ? next.value : (float)range_error(next.value);
}

double fdim(double x, double y) {
    double difference = islessequal(x, y) ? 0 : x - y;
    int overflowed = !isfinite(difference) && isfinite(x) && isfinite(y);
    return overflowed ? range_error(difference) : difference;
}

double copysign(double x, double y) { return with_sign_of(x, y); }
double fmin(double x, double y) { return isless(x, y) || y != y ? x : y; }
double fmax(double x, double y) { return isgreater(x, y) || y != y ? x : y; }

float nanf(const char *payload) { return (float)nan(payload); }
float fdimf(float x, float y) { return narrowed(fdim(x, y)); }
float copysignf(float x, float y) { return (float)copysign(x, y); }
float fminf(float x, float y) { return (float)fmin(x, y); }
float fmaxf(float x, float y) { return (float)fmax(x, y); }
