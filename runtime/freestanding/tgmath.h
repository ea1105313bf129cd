// Only for real arguments. glibc's own header would need complex arithmetic.
#ifndef _TGMATH_H
#define _TGMATH_H

#include <math.h>

// A zero of the type in which an argument is computed with.
#define __kempe_real(x) \
    _Generic((x), float: 0.0f, _Float32: 0.0f, long double: 0.0L, _Float64x: 0.0L, \
             _Float128: 0.0L, default: 0.0)

#ifdef __GLIBC__
#define __kempe_choose(f_, zero) _Generic(zero, float: f_##f, double: f_, long double: f_##l)
#define nexttoward(x, y) __kempe_choose(nexttoward, __kempe_real(x))(x, y)
#else
#define __kempe_choose(f_, zero) _Generic(zero, float: f_##f, double: f_)
#endif

#define acos(x) __kempe_choose(acos, __kempe_real(x))(x)
#define acosh(x) __kempe_choose(acosh, __kempe_real(x))(x)
#define asin(x) __kempe_choose(asin, __kempe_real(x))(x)
#define asinh(x) __kempe_choose(asinh, __kempe_real(x))(x)
#define atan(x) __kempe_choose(atan, __kempe_real(x))(x)
#define atanh(x) __kempe_choose(atanh, __kempe_real(x))(x)
#define cbrt(x) __kempe_choose(cbrt, __kempe_real(x))(x)
#define ceil(x) __kempe_choose(ceil, __kempe_real(x))(x)
#define cos(x) __kempe_choose(cos, __kempe_real(x))(x)
#define cosh(x) __kempe_choose(cosh, __kempe_real(x))(x)
#define erf(x) __kempe_choose(erf, __kempe_real(x))(x)
#define erfc(x) __kempe_choose(erfc, __kempe_real(x))(x)
#define exp(x) __kempe_choose(exp, __kempe_real(x))(x)
#define exp2(x) __kempe_choose(exp2, __kempe_real(x))(x)
#define expm1(x) __kempe_choose(expm1, __kempe_real(x))(x)
#define fabs(x) __kempe_choose(fabs, __kempe_real(x))(x)
#define floor(x) __kempe_choose(floor, __kempe_real(x))(x)
#define ilogb(x) __kempe_choose(ilogb, __kempe_real(x))(x)
#define lgamma(x) __kempe_choose(lgamma, __kempe_real(x))(x)
#define llrint(x) __kempe_choose(llrint, __kempe_real(x))(x)
#define llround(x) __kempe_choose(llround, __kempe_real(x))(x)
#define log(x) __kempe_choose(log, __kempe_real(x))(x)
#define log10(x) __kempe_choose(log10, __kempe_real(x))(x)
#define log1p(x) __kempe_choose(log1p, __kempe_real(x))(x)
#define log2(x) __kempe_choose(log2, __kempe_real(x))(x)
#define logb(x) __kempe_choose(logb, __kempe_real(x))(x)
#define lrint(x) __kempe_choose(lrint, __kempe_real(x))(x)
#define lround(x) __kempe_choose(lround, __kempe_real(x))(x)
#define nearbyint(x) __kempe_choose(nearbyint, __kempe_real(x))(x)
#define rint(x) __kempe_choose(rint, __kempe_real(x))(x)
#define round(x) __kempe_choose(round, __kempe_real(x))(x)
#define sin(x) __kempe_choose(sin, __kempe_real(x))(x)
#define sinh(x) __kempe_choose(sinh, __kempe_real(x))(x)
#define sqrt(x) __kempe_choose(sqrt, __kempe_real(x))(x)
#define tan(x) __kempe_choose(tan, __kempe_real(x))(x)
#define tanh(x) __kempe_choose(tanh, __kempe_real(x))(x)
#define tgamma(x) __kempe_choose(tgamma, __kempe_real(x))(x)
#define trunc(x) __kempe_choose(trunc, __kempe_real(x))(x)

#define frexp(x, y) __kempe_choose(frexp, __kempe_real(x))(x, y)
#define ldexp(x, y) __kempe_choose(ldexp, __kempe_real(x))(x, y)
#define scalbln(x, y) __kempe_choose(scalbln, __kempe_real(x))(x, y)
#define scalbn(x, y) __kempe_choose(scalbn, __kempe_real(x))(x, y)

#define atan2(x, y) __kempe_choose(atan2, __kempe_real(x) + __kempe_real(y))(x, y)
#define copysign(x, y) __kempe_choose(copysign, __kempe_real(x) + __kempe_real(y))(x, y)
#define fdim(x, y) __kempe_choose(fdim, __kempe_real(x) + __kempe_real(y))(x, y)
#define fmax(x, y) __kempe_choose(fmax, __kempe_real(x) + __kempe_real(y))(x, y)
#define fmin(x, y) __kempe_choose(fmin, __kempe_real(x) + __kempe_real(y))(x, y)
#define fmod(x, y) __kempe_choose(fmod, __kempe_real(x) + __kempe_real(y))(x, y)
#define hypot(x, y) __kempe_choose(hypot, __kempe_real(x) + __kempe_real(y))(x, y)
#define nextafter(x, y) __kempe_choose(nextafter, __kempe_real(x) + __kempe_real(y))(x, y)
#define pow(x, y) __kempe_choose(pow, __kempe_real(x) + __kempe_real(y))(x, y)
#define remainder(x, y) __kempe_choose(remainder, __kempe_real(x) + __kempe_real(y))(x, y)
#define remquo(x, y, q) __kempe_choose(remquo, __kempe_real(x) + __kempe_real(y))(x, y, q)
#define fma(x, y, z) \
    __kempe_choose(fma, __kempe_real(x) + __kempe_real(y) + __kempe_real(z))(x, y, z)

#endif
