// Provides: tgamma tgammaf lgamma lgammaf

#include <kempe/pair.h>

#define STIRLING_THRESHOLD 20
#define HALF_LOG_TWO_PI PAIR(0x1.d67f1c864beb5p-1, -0x1.65b5a1b7ff5dfp-55)

// Stirling's series, after the recurrence has made the argument large. For positive x.
static struct pair log_gamma_of_positive(double x) {
    struct pair shifted = single(x), product = single(1);
    for (; shifted.high < STIRLING_THRESHOLD; shifted = add(shifted, single(1)))
        product = multiply(product, shifted);
    double inverse = 1 / shifted.high, z = inverse * inverse;
    double series = 1.0 / 1188 + z * (-691.0 / 360360 + z * (1.0 / 156 - z * (3617.0 / 122400)));
    struct pair sum = divide(single(1), multiply(single(12), shifted));
    sum.low += inverse * z * (-1.0 / 360 + z * (1.0 / 1260 + z * (-1.0 / 1680 + z * series)));
    sum = add(add(sum, HALF_LOG_TWO_PI), negated(add(shifted, __kempe_log(product))));
    return add(sum, multiply(add(shifted, single(-0.5)), __kempe_log(shifted)));
}

// sin(pi r) / pi by Taylor's series, for r from 0 to 1/2.
static struct pair sine_over_pi(double r) {
    struct pair angle = multiply(single(2 * r), HALF_PI), factor = multiply(angle, negated(angle));
    struct pair term = single(r), sum = term;
    for (int n = 2; n < 28; n += 2) {
        term = divide(multiply(term, factor), single(n * (n + 1)));
        sum = add(sum, term);
    }
    return sum;
}

// log |gamma(x)|, away from the poles. Negative x uses gamma(x) gamma(-x) = -pi / (x sin(pi x)).
static struct pair log_gamma(double x) {
    if (exponent_of(x) < -70) return negated(__kempe_log(single(__builtin_fabs(x))));
    if (x > 0) return log_gamma_of_positive(x);
    struct pair reflection = multiply(single(-x), sine_over_pi(__builtin_fabs(x - rint(x))));
    return negated(add(log_gamma_of_positive(-x), __kempe_log(reflection)));
}

// Taylor's series around 1 or 2, where the result is too small for an absolute error bound.
static double log_gamma_near_root(double x, double root) {
    // Euler's constant, and then Riemann's zeta of 2 to 7.
    static const double zetas[] = {
        0.57721566490153286, 1.6449340668482264, 1.2020569031595943, 1.0823232337111382,
        1.0369277551433699, 1.0173430619844491, 1.0083492773819228,
    };
    double t = root - x, tail = 0;
    for (int k = 7; k > 1; k--) tail = (tail + (zetas[k - 1] - (root - 1)) / k) * t;
    return t * (zetas[0] - (root - 1)) + t * tail;
}

double lgamma(double x) {
    if (!isfinite(x)) return x * x;
    if (x <= 0 && x == floor(x)) return range_error(HUGE_VAL);
    double root = x < 1.5 ? 1 : 2;
    if (__builtin_fabs(x - root) < 0x1p-9) return x == root ? 0 : log_gamma_near_root(x, root);
    if (x < 0x1p900) return log_gamma(x).high;
    double result = x * (log(x) - 1);
    return isfinite(result) ? result : range_error(result);
}

double tgamma(double x) {
    if (x != x || x == HUGE_VAL) return x;
    if (x == 0) return range_error(1 / x);
    if (x < 0 && x == floor(x)) return domain_error(x);
    double sign = x < 0 && (long long)x % 2 == 0 ? -1 : 1;
    if (__builtin_fabs(x) > 200) return range_error(sign * (x > 0 ? HUGE_VAL : 0));
    int scale;
    struct pair power = __kempe_exp(log_gamma(x), &scale);
    return sign * __kempe_scale(power, scale);
}

float lgammaf(float x) { return narrowed(lgamma(x)); }
float tgammaf(float x) { return narrowed(tgamma(x)); }
