// Provides: fmod fmodf remainder remainderf

#include <kempe/math.h>

// Long division of the mantissas, as many bits at a step as fit in a word.
double fmod(double x, double y) {
    if (y != y) return y;
    if (y == 0 || !isfinite(x)) return domain_error(x);
    if (__builtin_fabs(x) < __builtin_fabs(y)) return x;
    int exponent, final_exponent;
    unsigned long rest = decompose(x, &exponent), divisor = decompose(y, &final_exponent);
    rest %= divisor;
    while (exponent > final_exponent) {
        int step = exponent - final_exponent < 11 ? exponent - final_exponent : 11;
        rest = (rest << step) % divisor;
        exponent -= step;
    }
    double size = (double)(long)rest * power_of_two(exponent / 2);
    return with_sign_of(size * power_of_two(exponent - exponent / 2), x);
}

double remainder(double x, double y) {
    y = __builtin_fabs(y);
    // Dividing by 2y keeps the parity of the quotient, which breaks ties.
    double rest = __builtin_fabs(fmod(x, 2 * y));
    int odd = rest >= y;
    if (odd) rest -= y;
    if (rest > y - rest || (rest == y - rest && odd)) rest -= y;
    return bits_of(x) & SIGN_BIT ? -rest : rest;
}

float fmodf(float x, float y) { return (float)fmod(x, y); }
float remainderf(float x, float y) { return (float)remainder(x, y); }
