// Provides: erf erff erfc erfcf

#include <kempe/pair.h>

// The series serves below this, and the continued fraction above.
#define CROSSOVER 2.0
#define INVERSE_ROOT_PI PAIR(0x1.20dd750429b6dp-1, 0x1.1ae3a914fed8p-57)

// Taylor's series: 2/sqrt(pi) times the sum of (-1)^n x^(2n+1) / (n! (2n + 1)).
static struct pair erf_by_series(double x) {
    struct pair factor = exact_product(x, -x), term = single(x), sum = term;
    for (int n = 1; __builtin_fabs(term.high) > 0x1p-72 * __builtin_fabs(x); n++) {
        term = divide(multiply(term, factor), single(n));
        sum = add(sum, divide(term, single(2 * n + 1)));
    }
    return multiply(scaled(sum, 2), INVERSE_ROOT_PI);
}

// Laplace's fraction: e^(-x^2) / sqrt(pi) / (x + (1/2) / (x + (2/2) / (x + (3/2) / ...))).
static struct pair erfc_by_fraction(double x, int *scale) {
    struct pair denominator = single(x);
    for (int n = 14 + (int)(300 / (x * x)); n > 0; n--)
        denominator = add(single(x), divide(single(0.5 * n), denominator));
    struct pair power = __kempe_exp(exact_product(x, -x), scale);
    return divide(multiply(power, INVERSE_ROOT_PI), denominator);
}

static struct pair precise_erf(double x) {
    double size = __builtin_fabs(x);
    if (size < CROSSOVER) return erf_by_series(x);
    struct pair result = single(1);
    if (size < 7) {
        int scale;
        struct pair rest = erfc_by_fraction(size, &scale);
        result = add(result, scaled(rest, -power_of_two(scale)));
    }
    return x < 0 ? negated(result) : result;
}

double erf(double x) {
    if (x != x) return x;
    return exponent_of(x) < -900 ? x * M_2_SQRTPI : rounded(precise_erf(x));
}

double erfc(double x) {
    if (x != x) return x;
    if (x < CROSSOVER) return add(single(1), negated(precise_erf(x))).high;
    if (x > 28) return isfinite(x) ? range_error(0) : 0;
    int scale;
    struct pair result = erfc_by_fraction(x, &scale);
    return __kempe_scale(result, scale);
}

float erff(float x) { return (float)erf(x); }
float erfcf(float x) { return narrowed(erfc(x)); }
