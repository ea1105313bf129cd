// Floating constants round correctly, and conversions and comparisons treat edge values as C says.
#include <stdio.h>

static const double third = 1.0 / 3;
static float folded[] = {16777217, 0.1 + 0.2, (float)1e-46, third * 3, -0.0, 0xffffffffffffffff};

static void classify(double x) {
    printf("%d%d%d%d%d %d %d\n", __builtin_isnan(x), __builtin_isinf(x) != 0, __builtin_isfinite(x),
        __builtin_isnormal(x), __builtin_signbit(x) != 0, __builtin_isinf_sign(x),
        __builtin_fpclassify(0, 1, 2, 3, 4, x));
}

int main(void) {
    printf("%a %a %a %a\n", 0x1.8p1, 0x.1p4, 0x1.00000000000008p0, 0x1.000000000000080001p0);
    printf("%a %a %a\n", 0x1.000001p0f, 0x1.000003p0f, 1.00000005960464477539062500001f);
    printf("%g %g %g %g\n", 0x1p-1074, 0x1.8p-149f, 1e308, 09.5e-1);
    for (int i = 0; i < 6; i++) printf("%a ", folded[i]);

    volatile double zero = 0, big = 1e19;
    volatile unsigned long most = -1;
    volatile unsigned high = 0xfffffff0;
    double nan = __builtin_nan(""), minus_zero = -zero;
    printf("\n%g %d %d %d\n", minus_zero, !minus_zero, !nan, (_Bool)0.1);
    printf("%d%d%d%d%d%d", nan < zero, nan <= zero, nan > zero, nan >= zero, nan == nan, nan != nan);
    if (!(nan < zero) && !(nan >= zero) && nan) puts(" unordered");
    printf("%lu %.0f %.0f %.0f\n", (unsigned long)big, (double)most, (float)most, (double)high);
    printf("%d %d %u\n", (int)(zero - 2.9), (signed char)(zero - 100.5), (unsigned)(zero + 4e9));

    int count = 7;
    float step = 0.1f;
    count *= 1.5, step++, step -= 1.0;
    printf("%d %a\n", count, step);
    classify(nan), classify(-__builtin_inf()), classify(minus_zero), classify(1e-310), classify(big);
    printf("%g %g %d %d\n", __builtin_fabs(minus_zero), __builtin_copysign(2, minus_zero),
        __builtin_isunordered(nan, 1.0), __builtin_islessgreater(big, zero));
    return 0;
}
