#ifndef _TGMATH_H
#define _TGMATH_H

#include <complex.h>
#include <math.h>

// Where `_Float128` is more than `long double`, only the C library's own functions for it will do.
#if __LDBL_MANT_DIG__ == 113
#define __kempe_quad_zero 0.0L
#else
#define __kempe_quad_zero 0.0F128
#endif
#if __LDBL_MANT_DIG__ != 113 && __GLIBC_USE_IEC_60559_TYPES_EXT
#define __kempe_quad(type, f_) , type: f_##f128
#else
#define __kempe_quad(type, f_)
#endif

// A zero of the type in which an argument is computed with.
#define __kempe_zero(x) \
    _Generic((x), float: 0.0f, _Float32: 0.0f, long double: 0.0L, _Float64x: 0.0L, _Float128: __kempe_quad_zero, \
             float _Complex: 0.0if, _Float32 _Complex: 0.0if, double _Complex: 0.0i, \
             _Float32x _Complex: 0.0i, _Float64 _Complex: 0.0i, long double _Complex: 0.0iL, \
             _Float64x _Complex: 0.0iL, _Float128 _Complex: __kempe_quad_zero * 1.0if, default: 0.0)

// These choose among the functions for real arguments, and among those for complex ones too.
#ifdef __GLIBC__
#define __kempe_choose(f_, zero) \
    _Generic(zero, float: f_##f, double: f_, long double: f_##l __kempe_quad(_Float128, f_))
#define __kempe_either(f_, zero) \
    _Generic(zero, float: f_##f, double: f_, long double: f_##l, \
             float _Complex: c##f_##f, double _Complex: c##f_, long double _Complex: c##f_##l \
             __kempe_quad(_Float128, f_) __kempe_quad(_Float128 _Complex, c##f_))
#define nexttoward(x, y) \
    _Generic(__kempe_zero(x), float: nexttowardf, double: nexttoward, long double: nexttowardl)(x, y)
#define fabs(x) \
    _Generic(__kempe_zero(x), float: fabsf, double: fabs, long double: fabsl, \
             float _Complex: cabsf, double _Complex: cabs, long double _Complex: cabsl \
             __kempe_quad(_Float128, fabs) __kempe_quad(_Float128 _Complex, cabs))(x)
#else
#define __kempe_choose(f_, zero) _Generic(zero, float: f_##f, double: f_)
#define __kempe_either __kempe_choose
#define fabs(x) \
    _Generic(__kempe_zero(x), float: fabsf, double: fabs, long double: __builtin_fabsl, \
             float _Complex: cabsf, double _Complex: cabs)(x)
#endif

#define __kempe_complex(f_, x) \
    _Generic(__real__ __kempe_zero(x), float: f_##f, double: f_, long double: f_##l __kempe_quad(_Float128, f_))(x)
#define carg(x) __kempe_choose(carg, __real__ __kempe_zero(x))(x)
#define cimag(x) __kempe_complex(cimag, x)
#define conj(x) __kempe_complex(conj, x)
#define cproj(x) __kempe_complex(cproj, x)
#define creal(x) __kempe_complex(creal, x)

#define acos(x) __kempe_either(acos, __kempe_zero(x))(x)
#define acosh(x) __kempe_either(acosh, __kempe_zero(x))(x)
#define asin(x) __kempe_either(asin, __kempe_zero(x))(x)
#define asinh(x) __kempe_either(asinh, __kempe_zero(x))(x)
#define atan(x) __kempe_either(atan, __kempe_zero(x))(x)
#define atanh(x) __kempe_either(atanh, __kempe_zero(x))(x)
#define cbrt(x) __kempe_choose(cbrt, __kempe_zero(x))(x)
#define ceil(x) __kempe_choose(ceil, __kempe_zero(x))(x)
#define cos(x) __kempe_either(cos, __kempe_zero(x))(x)
#define cosh(x) __kempe_either(cosh, __kempe_zero(x))(x)
#define erf(x) __kempe_choose(erf, __kempe_zero(x))(x)
#define erfc(x) __kempe_choose(erfc, __kempe_zero(x))(x)
#define exp(x) __kempe_either(exp, __kempe_zero(x))(x)
#define exp2(x) __kempe_choose(exp2, __kempe_zero(x))(x)
#define expm1(x) __kempe_choose(expm1, __kempe_zero(x))(x)
#define floor(x) __kempe_choose(floor, __kempe_zero(x))(x)
#define ilogb(x) __kempe_choose(ilogb, __kempe_zero(x))(x)
#define lgamma(x) __kempe_choose(lgamma, __kempe_zero(x))(x)
#define llrint(x) __kempe_choose(llrint, __kempe_zero(x))(x)
#define llround(x) __kempe_choose(llround, __kempe_zero(x))(x)
#define log(x) __kempe_either(log, __kempe_zero(x))(x)
#define log10(x) __kempe_choose(log10, __kempe_zero(x))(x)
#define log1p(x) __kempe_choose(log1p, __kempe_zero(x))(x)
#define log2(x) __kempe_choose(log2, __kempe_zero(x))(x)
#define logb(x) __kempe_choose(logb, __kempe_zero(x))(x)
#define lrint(x) __kempe_choose(lrint, __kempe_zero(x))(x)
#define lround(x) __kempe_choose(lround, __kempe_zero(x))(x)
#define nearbyint(x) __kempe_choose(nearbyint, __kempe_zero(x))(x)
#define rint(x) __kempe_choose(rint, __kempe_zero(x))(x)
#define round(x) __kempe_choose(round, __kempe_zero(x))(x)
#define sin(x) __kempe_either(sin, __kempe_zero(x))(x)
#define sinh(x) __kempe_either(sinh, __kempe_zero(x))(x)
#define sqrt(x) __kempe_either(sqrt, __kempe_zero(x))(x)
#define tan(x) __kempe_either(tan, __kempe_zero(x))(x)
#define tanh(x) __kempe_either(tanh, __kempe_zero(x))(x)
#define tgamma(x) __kempe_choose(tgamma, __kempe_zero(x))(x)
#define trunc(x) __kempe_choose(trunc, __kempe_zero(x))(x)

#define frexp(x, y) __kempe_choose(frexp, __kempe_zero(x))(x, y)
#define ldexp(x, y) __kempe_choose(ldexp, __kempe_zero(x))(x, y)
#define scalbln(x, y) __kempe_choose(scalbln, __kempe_zero(x))(x, y)
#define scalbn(x, y) __kempe_choose(scalbn, __kempe_zero(x))(x, y)

#define atan2(x, y) __kempe_choose(atan2, __kempe_zero(x) + __kempe_zero(y))(x, y)
#define copysign(x, y) __kempe_choose(copysign, __kempe_zero(x) + __kempe_zero(y))(x, y)
#define fdim(x, y) __kempe_choose(fdim, __kempe_zero(x) + __kempe_zero(y))(x, y)
#define fmax(x, y) __kempe_choose(fmax, __kempe_zero(x) + __kempe_zero(y))(x, y)
#define fmin(x, y) __kempe_choose(fmin, __kempe_zero(x) + __kempe_zero(y))(x, y)
#define fmod(x, y) __kempe_choose(fmod, __kempe_zero(x) + __kempe_zero(y))(x, y)
#define hypot(x, y) __kempe_choose(hypot, __kempe_zero(x) + __kempe_zero(y))(x, y)
#define nextafter(x, y) __kempe_choose(nextafter, __kempe_zero(x) + __kempe_zero(y))(x, y)
#define pow(x, y) __kempe_either(pow, __kempe_zero(x) + __kempe_zero(y))(x, y)
#define remainder(x, y) __kempe_choose(remainder, __kempe_zero(x) + __kempe_zero(y))(x, y)
#define remquo(x, y, q) __kempe_choose(remquo, __kempe_zero(x) + __kempe_zero(y))(x, y, q)
#define fma(x, y, z) \
    __kempe_choose(fma, __kempe_zero(x) + __kempe_zero(y) + __kempe_zero(z))(x, y, z)

#endif
