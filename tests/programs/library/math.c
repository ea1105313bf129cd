// Thirteen digits are shown, since the last bit may differ from glibc's. Exact functions show all.
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>

#define COUNT(array) (int)(sizeof array / sizeof *array)
#define BOTH(name) {#name, name, name##f}

static const struct {
    const char *name;
    double (*wide)(double);
    float (*narrow)(float);
} unary[] = {BOTH(sin),   BOTH(cos),   BOTH(tan),   BOTH(asin),   BOTH(acos),   BOTH(atan),
             BOTH(sinh),  BOTH(cosh),  BOTH(tanh),  BOTH(asinh),  BOTH(acosh),  BOTH(atanh),
             BOTH(exp),   BOTH(exp2),  BOTH(expm1), BOTH(log),    BOTH(log2),   BOTH(log10),
             BOTH(log1p), BOTH(logb),  BOTH(sqrt),  BOTH(cbrt),   BOTH(erf),    BOTH(erfc),
             BOTH(fabs),  BOTH(floor), BOTH(ceil),  BOTH(tgamma), BOTH(lgamma), BOTH(trunc),
             BOTH(round), BOTH(rint)};

static const struct {
    const char *name;
    double (*wide)(double, double);
    float (*narrow)(float, float);
} binary[] = {BOTH(pow),  BOTH(atan2), BOTH(hypot), BOTH(fmod),     BOTH(remainder),
              BOTH(fmin), BOTH(fmax),  BOTH(fdim),  BOTH(copysign), BOTH(nextafter)};

// The sign of a NaN depends on the processor.
static void show(double result) {
    const char *error = errno == EDOM ? "!" : errno == ERANGE ? "?" : "";
    printf(" %.13g%s", isnan(result) ? NAN : result, error);
    errno = 0;
}

int main(void) {
    const double xs[] = {-0.0, 1e-9, 0.3, -0.5, 1, -1, 2.5, -7.3, 40, 710, 1e22, -INFINITY, NAN};
    for (int f = 0; f < COUNT(unary); f++) {
        printf("%s %.5g:", unary[f].name, unary[f].narrow(unary[f].wide == acosh ? 2 : 0.7f));
        errno = 0;
        for (int i = 0; i < COUNT(xs); i++) show(unary[f].wide(xs[i]));
        putchar('\n');
    }
    const double ys[] = {-0.0, 0.75, -3, 1100, INFINITY};
    for (int f = 0; f < COUNT(binary); f++) {
        printf("%s %.5g:", binary[f].name, binary[f].narrow(7.5f, 2));
        errno = 0;
        for (int i = 0; i < COUNT(ys); i++)
            for (int j = 0; j < COUNT(ys); j++)
                if (i + j) show(binary[f].wide(ys[i], ys[j]));
        putchar('\n');
    }

    // The double nearest to a multiple of pi/2 is the hardest to reduce.
    printf("%.13g %.13g %.13g\n", sin(M_PI), cos(0x1.6ac5b262ca1ffp+849), tan(M_PI_2));
    printf("%a %a %a %a %a\n", pow(10, 22), pow(3, 33), pow(2, -1074), exp2(-1022), exp(-745));
    printf("%a %a %a %a %a\n", log10(1e15), log2(8), cbrt(-8), hypot(3e200, 0), tgamma(11));
    printf("%a %a %a\n", fmod(1e300, 7), fma(0.1, 10, -1), fmaf(0.1f, 10, -1));
    int exponent;
    double whole, fraction = frexp(DBL_TRUE_MIN * 3, &exponent), part = modf(-2.75, &whole);
    printf("%a %d %g %g %d\n", fraction, exponent, whole, part, ilogb(0.1));
    printf("%a %a %a\n", ldexp(1.5, -1074), ldexp(DBL_TRUE_MIN, 2000), nextafterf(1, 0));
    printf("%ld %ld %lld\n", lround(-2.5), lrint(2.5), llround(0.49999999999999994));
    for (int i = 0; i < COUNT(xs); i += 3) {
        double x = xs[i];
        printf("%d%d%d%d%d ", fpclassify(x), !!isnan(x), !!isfinite(x), !!signbit(x), !!isinf(1 / x));
    }
    printf("%d %d\n", fpclassify(1e-40f), isunordered(1.0, NAN));
}
