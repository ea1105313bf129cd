// Provides: exp expf exp2 exp2f __kempe_exp __kempe_scale

#include <kempe/pair.h>

// 2 to the i/32.
static const struct pair powers[32] = {
    {0x1p+0, 0},
    {0x1.059b0d3158574p+0, 0x1.d73e2a475b465p-55},
    {0x1.0b5586cf9890fp+0, 0x1.8a62e4adc610bp-54},
    {0x1.11301d0125b51p+0, -0x1.6c51039449b3ap-54},
    {0x1.172b83c7d517bp+0, -0x1.19041b9d78a76p-55},
    {0x1.1d4873168b9aap+0, 0x1.e016e00a2643cp-54},
    {0x1.2387a6e756238p+0, 0x1.9b07eb6c70573p-54},
    {0x1.29e9df51fdee1p+0, 0x1.612e8afad1255p-55},
    {0x1.306fe0a31b715p+0, 0x1.6f46ad23182e4p-55},
    {0x1.371a7373aa9cbp+0, -0x1.63aeabf42eae2p-54},
    {0x1.3dea64c123422p+0, 0x1.ada0911f09ebcp-55},
    {0x1.44e086061892dp+0, 0x1.89b7a04ef80dp-59},
    {0x1.4bfdad5362a27p+0, 0x1.d4397afec42e2p-56},
    {0x1.5342b569d4f82p+0, -0x1.07abe1db13cadp-55},
    {0x1.5ab07dd485429p+0, 0x1.6324c054647adp-54},
    {0x1.6247eb03a5585p+0, -0x1.383c17e40b497p-54},
    {0x1.6a09e667f3bcdp+0, -0x1.bdd3413b26456p-54},
    {0x1.71f75e8ec5f74p+0, -0x1.16e4786887a99p-55},
    {0x1.7a11473eb0187p+0, -0x1.41577ee04992fp-55},
    {0x1.82589994cce13p+0, -0x1.d4c1dd41532d8p-54},
    {0x1.8ace5422aa0dbp+0, 0x1.6e9f156864b27p-54},
    {0x1.93737b0cdc5e5p+0, -0x1.75fc781b57ebcp-57},
    {0x1.9c49182a3f09p+0, 0x1.c7c46b071f2bep-56},
    {0x1.a5503b23e255dp+0, -0x1.d2f6edb8d41e1p-54},
    {0x1.ae89f995ad3adp+0, 0x1.7a1cd345dcc81p-54},
    {0x1.b7f76f2fb5e47p+0, -0x1.5584f7e54ac3bp-56},
    {0x1.c199bdd85529cp+0, 0x1.11065895048ddp-55},
    {0x1.cb720dcef9069p+0, 0x1.503cbd1e949dbp-56},
    {0x1.d5818dcfba487p+0, 0x1.2ed02d75b3707p-55},
    {0x1.dfc97337b9b5fp+0, -0x1.1a5cd4f184b5cp-54},
    {0x1.ea4afa2a490dap+0, -0x1.e9c23179c2893p-54},
    {0x1.f50765b6e454p+0, 0x1.9d3e12dd8a18bp-54},
};

// The first part of log(2)/32 is short enough for its multiples to be exact.
#define STEP_HIGH 0x1.62e42fef8p-6
#define STEP_LOW 0x1.1cf79abc9e3b4p-41

// With x = n log(2)/32 + r, the table gives the first factor and Taylor's series the second.
struct pair __kempe_exp(struct pair x, int *scale) {
    double n = nearest_integer(x.high * (32 / M_LN2));
    struct pair reduced = exact_sum(x.high - n * STEP_HIGH, x.low - n * STEP_LOW);
    double r = reduced.high;
    double series = 1.0 / 24 + r * (1.0 / 120 + r * (1.0 / 720 + r * (1.0 / 5040)));
    double tail = reduced.low + r * r * (0.5 + r * (1.0 / 6 + r * series));
    struct pair power = powers[(int)n & 31];
    *scale = (int)n >> 5;
    struct pair linear = exact_product(power.high, r);
    struct pair sum = ordered_sum(power.high, linear.high);
    return ordered_sum(sum.high, sum.low + linear.low + power.low * (1 + r) + power.high * tail);
}

double __kempe_scale(struct pair x, int scale) {
    if (scale > -900 && scale < 900) return rounded(x) * power_of_two(scale);
    if (scale > 1800 || scale < -1800) return range_error(x.high * (scale > 0 ? HUGE_VAL : 0));
    int step = scale > 0 ? 1022 : -1022;
    x = scaled(x, power_of_two(scale - step));
    double result = rounded(x);
    if (scale < 0 && __builtin_fabs(result) < 1) {
        // Next to 1, the sum rounds at the last bit of a subnormal, and so only once.
        double one = with_sign_of(1, result);
        result = with_sign_of(rounded(add(single(one), x)) - one, one);
    }
    result *= power_of_two(step);
    return result == 0 || !isfinite(result) ? range_error(result) : result;
}

static double exp_of_huge(double x) {
    double limit = isless(x, 0.0) ? 0 : x * HUGE_VAL;
    return isfinite(x) ? range_error(limit) : limit;
}

double exp(double x) {
    if (!isless(__builtin_fabs(x), 1100.0)) return exp_of_huge(x);
    int scale;
    struct pair power = __kempe_exp(single(x), &scale);
    return __kempe_scale(power, scale);
}

double exp2(double x) {
    if (!isless(__builtin_fabs(x), 1100.0)) return exp_of_huge(x);
    double whole = nearest_integer(x);
    int scale;
    struct pair log_2 = {0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56};
    struct pair power = __kempe_exp(multiply(single(x - whole), log_2), &scale);
    return __kempe_scale(power, scale + (int)whole);
}

float expf(float x) { return narrowed(exp(x)); }
float exp2f(float x) { return narrowed(exp2(x)); }
