// Provides: expm1 expm1f sinh sinhf cosh coshf tanh tanhf
// Provides: asinh asinhf acosh acoshf atanh atanhf

// The hyperbolic functions, by their definitions. Pairs have bits to spare for cancellation.

#include <kempe/pair.h>

// Beyond this, e to the -x vanishes beside 1.
#define SATURATED 45.0
// Below this, the odd functions round to their argument.
#define TINY 0x1p-28
// Beyond this, 1 vanishes beside the square of x.
#define LARGE 0x1p40

static struct pair exponential(double x) {
    int scale;
    struct pair power = __kempe_exp(single(x), &scale);
    return scaled(power, power_of_two(scale));
}

double expm1(double x) {
    if (x != x) return x;
    if (__builtin_fabs(x) < TINY) return x == 0 ? x : x + x * x * (0.5 + x * (1.0 / 6));
    if (x < -SATURATED) return -1;
    return x < SATURATED ? add(exponential(x), single(-1)).high : exp(x);
}

// (e^x + sign e^-x) / 2, for x that is not negative.
static double mean_of_exponentials(double x, double sign) {
    if (x != x) return x;
    if (x < SATURATED) {
        struct pair power = exponential(x);
        return add(power, divide(single(sign), power)).high / 2;
    }
    if (x >= 1000) return exp(x);
    int scale;
    struct pair power = __kempe_exp(single(x), &scale);
    return __kempe_scale(power, scale - 1);
}

double sinh(double x) {
    double size = __builtin_fabs(x);
    return isless(size, TINY) ? x : with_sign_of(mean_of_exponentials(size, -1), x);
}

double cosh(double x) {
    return mean_of_exponentials(__builtin_fabs(x), 1);
}

double tanh(double x) {
    double size = __builtin_fabs(x);
    if (!isgreaterequal(size, TINY)) return x;
    if (size > SATURATED) return with_sign_of(1, x);
    struct pair power = exponential(2 * x);
    return rounded(divide(add(power, single(-1)), add(power, single(1))));
}

// log(x + sqrt(x^2 + offset)), for finite positive x.
static double area(double x, double offset) {
    if (x > LARGE) return add(__kempe_log(single(x)), __kempe_log(single(2))).high;
    struct pair root = square_root(add(exact_product(x, x), single(offset)));
    return __kempe_log(add(single(x), root)).high;
}

double asinh(double x) {
    double size = __builtin_fabs(x);
    return !isfinite(x) || size < TINY ? x : with_sign_of(area(size, 1), x);
}

double acosh(double x) {
    if (!isgreaterequal(x, 1.0)) return domain_error(x);
    return isfinite(x) ? area(x, -1) : x;
}

double atanh(double x) {
    double size = __builtin_fabs(x);
    if (size == 1) return range_error(x * HUGE_VAL);
    if (!isless(size, 1.0)) return domain_error(x);
    return size < TINY ? x : __kempe_log(divide(exact_sum(1, x), exact_sum(1, -x))).high / 2;
}

float expm1f(float x) { return narrowed(expm1(x)); }
float sinhf(float x) { return narrowed(sinh(x)); }
float coshf(float x) { return narrowed(cosh(x)); }
float tanhf(float x) { return (float)tanh(x); }
float asinhf(float x) { return (float)asinh(x); }
float acoshf(float x) { return (float)acosh(x); }
float atanhf(float x) { return (float)atanh(x); }
