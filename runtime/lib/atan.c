// Provides: atan atanf atan2 atan2f asin asinf acos acosf

#include <kempe/pair.h>

// atan(i/16).
static const struct pair arctangents[17] = {
    {0, 0},
    {0x1.ff55bb72cfdeap-5, -0x1.c934d86d23f1dp-60},
    {0x1.fd5ba9aac2f6ep-4, -0x1.cd37686760c17p-59},
    {0x1.7b97b4bce5b02p-3, 0x1.347b0b4f881cap-58},
    {0x1.f5b75f92c80ddp-3, 0x1.8ab6e3cf7afbdp-57},
    {0x1.362773707ebccp-2, -0x1.963a544b672d8p-57},
    {0x1.6f61941e4def1p-2, -0x1.c63aae6f6e918p-56},
    {0x1.a64eec3cc23fdp-2, -0x1.24dec1b50b7ffp-56},
    {0x1.dac670561bb4fp-2, 0x1.a2b7f222f65e2p-56},
    {0x1.0657e94db30dp-1, -0x1.d5b495f6349e6p-56},
    {0x1.1e00babdefeb4p-1, -0x1.928df287a668fp-58},
    {0x1.345f01cce37bbp-1, 0x1.1021137c71102p-55},
    {0x1.4978fa3269ee1p-1, 0x1.2419a87f2a458p-56},
    {0x1.5d58987169b18p-1, 0x1.0028e4bc5e7cap-57},
    {0x1.700a7c5784634p-1, -0x1.8c34d25aadef6p-56},
    {0x1.819d0b7158a4dp-1, -0x1.bf76229d3b917p-56},
    {0x1.921fb54442d18p-1, 0x1.1a62633145c07p-55},
};

// For t from 0 to 1. With c from the table, atan t = atan c + atan((t - c) / (1 + t c)).
static struct pair small_arctangent(struct pair t) {
    int index = (int)(t.high * 16 + 0.5);
    struct pair centre = single(index * (1.0 / 16));
    struct pair u = divide(add(t, negated(centre)), add(single(1), multiply(t, centre)));
    double z = u.high * u.high;
    double series = 1.0 / 5 + z * (-1.0 / 7 + z * (1.0 / 9 + z * (-1.0 / 11)));
    u.low += u.high * z * (-1.0 / 3 + z * series);
    return add(arctangents[index], u);
}

// The angle from the positive axis to the point (x, y), or to (-x, y) if `leftward`. Neither x nor
// y is negative, and one is positive.
static double angle(struct pair y, struct pair x, int leftward) {
    int steep = y.high > x.high;
    struct pair result = small_arctangent(steep ? divide(x, y) : divide(y, x));
    if (steep != leftward) result = negated(result);
    if (steep || leftward) result = add(steep ? HALF_PI : scaled(HALF_PI, 2), result);
    return result.high;
}

double atan2(double y, double x) {
    if (x != x || y != y) return x + y;
    double across = __builtin_fabs(x), up = __builtin_fabs(y), result;
    int leftward = (int)(bits_of(x) >> 63);
    if (up == HUGE_VAL && across == HUGE_VAL) up = across = 1;
    int is_upright = across == 0 || exponent_of(up) - exponent_of(across) > 61;
    double ratio = up == 0 ? 0 : is_upright ? HUGE_VAL : up / across;
    if (ratio < 0x1p-60) {
        result = leftward ? M_PI : ratio == 0 && up != 0 && isfinite(x) ? range_error(0) : ratio;
    } else if (ratio > 0x1p60) {
        result = M_PI_2;
    } else {
        double scale = up > 0x1p300 ? 0x1p-600 : up < 0x1p-300 ? 0x1p600 : 1;
        result = angle(single(up * scale), single(across * scale), leftward);
    }
    return with_sign_of(result, y);
}

double atan(double x) {
    return atan2(x, 1);
}

// The other side of a right triangle whose hypotenuse is 1.
static struct pair complement(double x) {
    return square_root(multiply(exact_sum(1, x), exact_sum(1, -x)));
}

double asin(double x) {
    double size = __builtin_fabs(x);
    if (!islessequal(size, 1.0)) return domain_error(x);
    return size < 0x1p-27 ? x : with_sign_of(angle(single(size), complement(size), 0), x);
}

double acos(double x) {
    double size = __builtin_fabs(x);
    if (!islessequal(size, 1.0)) return domain_error(x);
    return angle(complement(size), single(size), x < 0);
}

float atanf(float x) { return (float)atan(x); }
float atan2f(float y, float x) { return narrowed(atan2(y, x)); }
float asinf(float x) { return (float)asin(x); }
float acosf(float x) { return (float)acos(x); }
