// Provides: hypot hypotf

#include <kempe/pair.h>

double hypot(double x, double y) {
    x = __builtin_fabs(x);
    y = __builtin_fabs(y);
    if (x == HUGE_VAL || y == HUGE_VAL) return HUGE_VAL;
    if (x != x || y != y) return x + y;
    int exponent = exponent_of(x > y ? x : y);
    double scale = exponent > 300 ? 0x1p-600 : exponent < -300 ? 0x1p700 : 1;
    x *= scale;
    y *= scale;
    double result = rounded(square_root(add(exact_product(x, x), exact_product(y, y)))) / scale;
    return isfinite(result) ? result : range_error(result);
}

float hypotf(float x, float y) { return narrowed(hypot(x, y)); }
