#ifndef _MATH_H
#define _MATH_H

typedef float float_t;
typedef double double_t;

#define HUGE_VAL (__builtin_huge_val())
#define HUGE_VALF (__builtin_huge_valf())
#define HUGE_VALL (__builtin_huge_vall())
#define INFINITY (__builtin_inff())
#define NAN (__builtin_nanf(""))

#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4
#define FP_ILOGB0 (-2147483647 - 1)
#define FP_ILOGBNAN (-2147483647 - 1)

#define MATH_ERRNO 1
#define MATH_ERREXCEPT 2
#define math_errhandling MATH_ERRNO

#define M_E 2.71828182845904523536
#define M_LOG2E 1.44269504088896340736
#define M_LOG10E 0.434294481903251827651
#define M_LN2 0.693147180559945309417
#define M_LN10 2.30258509299404568402
#define M_PI 3.14159265358979323846
#define M_PI_2 1.57079632679489661923
#define M_PI_4 0.785398163397448309616
#define M_1_PI 0.318309886183790671538
#define M_2_PI 0.636619772367581343076
#define M_2_SQRTPI 1.1283791670955125739
#define M_SQRT2 1.4142135623730950488
#define M_SQRT1_2 0.707106781186547524401

#define fpclassify(x) __builtin_fpclassify(FP_NAN, FP_INFINITE, FP_NORMAL, FP_SUBNORMAL, FP_ZERO, x)
#define isinf(x) __builtin_isinf_sign(x)
#define isnormal(x) __builtin_isnormal(x)
#define isfinite(x) __builtin_isfinite(x)
#define isnan(x) __builtin_isnan(x)
#define signbit(x) __builtin_signbit(x)
#define isless(x, y) __builtin_isless(x, y)
#define islessequal(x, y) __builtin_islessequal(x, y)
#define isgreater(x, y) __builtin_isgreater(x, y)
#define isgreaterequal(x, y) __builtin_isgreaterequal(x, y)
#define islessgreater(x, y) __builtin_islessgreater(x, y)
#define isunordered(x, y) __builtin_isunordered(x, y)

int (isinf)(double);

double sin(double), cos(double), tan(double), asin(double), acos(double), atan(double);
double sinh(double), cosh(double), tanh(double), asinh(double), acosh(double), atanh(double);
double exp(double), exp2(double), expm1(double), log(double), log2(double), log10(double);
double log1p(double), logb(double);
double sqrt(double), cbrt(double), fabs(double), erf(double), erfc(double), tgamma(double);
double lgamma(double);
double floor(double), ceil(double), trunc(double), round(double), rint(double), nearbyint(double);
double atan2(double, double), pow(double, double), hypot(double, double), fmod(double, double);
double remainder(double, double), copysign(double, double), nextafter(double, double);
double fmin(double, double), fmax(double, double), fdim(double, double);
double ldexp(double, int), scalbn(double, int);
double scalbln(double, long);
double remquo(double, double, int *);
double frexp(double, int *);
double modf(double, double *);
double fma(double, double, double);
double nan(const char *);
int ilogb(double);
long lround(double), lrint(double);
long long llround(double), llrint(double);

float sinf(float), cosf(float), tanf(float), asinf(float), acosf(float), atanf(float);
float sinhf(float), coshf(float), tanhf(float), asinhf(float), acoshf(float), atanhf(float);
float expf(float), exp2f(float), expm1f(float), logf(float), log2f(float), log10f(float);
float log1pf(float), logbf(float);
float sqrtf(float), cbrtf(float), fabsf(float), erff(float), erfcf(float), tgammaf(float);
float lgammaf(float);
float floorf(float), ceilf(float), truncf(float), roundf(float), rintf(float), nearbyintf(float);
float atan2f(float, float), powf(float, float), hypotf(float, float), fmodf(float, float);
float remainderf(float, float), copysignf(float, float), nextafterf(float, float);
float fminf(float, float), fmaxf(float, float), fdimf(float, float);
float ldexpf(float, int), scalbnf(float, int);
float scalblnf(float, long);
float remquof(float, float, int *);
float frexpf(float, int *);
float modff(float, float *);
float fmaf(float, float, float);
float nanf(const char *);
int ilogbf(float);
long lroundf(float), lrintf(float);
long long llroundf(float), llrintf(float);

long double sqrtl(long double), fabsl(long double), floorl(long double), ceill(long double);
long double truncl(long double), roundl(long double), rintl(long double), nearbyintl(long double);
long double fmodl(long double, long double), copysignl(long double, long double);
long double fminl(long double, long double), fmaxl(long double, long double);
long double ldexpl(long double, int), scalbnl(long double, int);
long double scalblnl(long double, long);
long double frexpl(long double, int *);
long double modfl(long double, long double *);
long double nanl(const char *);
long lroundl(long double), lrintl(long double);
long long llroundl(long double), llrintl(long double);

#endif
