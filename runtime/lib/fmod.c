// Provides: fmod fmodf remainder remainderf remquo remquof

#include <kempe/math.h>

// Long division of the mantissas, as many bits at a step as fit in a word.
double fmod(double x, double y) {
    if (y != y) return y;
    if (y == 0 || !isfinite(x)) return domain_error(x);
    if (__builtin_fabs(x) < __builtin_fabs(y)) return x;
    int exponent, final_exponent;
    unsigned long long rest = decompose(x, &exponent), divisor = decompose(y, &final_exponent);
    rest %= divisor;
    while (exponent > final_exponent) {
        int step = exponent - final_exponent < 11 ? exponent - final_exponent : 11;
        rest = (rest << step) % divisor;
        exponent -= step;
    }
    double size = (double)(long long)rest * power_of_two(exponent / 2);
    return with_sign_of(size * power_of_two(exponent - exponent / 2), x);
}

// Gives the low three bits of the quotient. The lowest also breaks ties.
double remquo(double x, double y, int *quotient) {
    double divisor = __builtin_fabs(y), rest = __builtin_fabs(x);
    int low = 0;
    *quotient = 0;
    if (y != y || y == 0 || !isfinite(x) || !isfinite(y)) return fmod(x, y);
    if (exponent_of(y) < 1024 - 3) rest = fmod(rest, 8 * divisor);
    for (int bit = 2; bit >= 0; bit--) {
        if (exponent_of(y) + bit < 1024 && rest >= (1 << bit) * divisor) {
            rest -= (1 << bit) * divisor;
            low += 1 << bit;
        }
    }
    int is_near = exponent_of(rest) + 2 >= exponent_of(y);
    if (is_near && (rest > divisor - rest || (rest == divisor - rest && low % 2))) {
        rest -= divisor;
        low++;
    }
    *quotient = (bits_of(x) ^ bits_of(y)) & SIGN_BIT ? -low : low;
    return bits_of(x) & SIGN_BIT ? -rest : rest;
}

double remainder(double x, double y) {
    int quotient;
    return remquo(x, y, &quotient);
}

float fmodf(float x, float y) { return (float)fmod(x, y); }
float remainderf(float x, float y) { return (float)remainder(x, y); }
float remquof(float x, float y, int *quotient) { return (float)remquo(x, y, quotient); }
