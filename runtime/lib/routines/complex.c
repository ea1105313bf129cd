// Provides: __mulsc3 __muldc3 __mulxc3 __multc3 __divsc3 __divdc3 __divxc3 __divtc3
// Provides: creal crealf creall cimag cimagf cimagl conj conjf conjl cproj cprojf cprojl
// Provides: cabs cabsf carg cargf

// Products and quotients follow C11's Annex G: a number with an infinite part is an infinity, even
// if its other part is a NaN.

#define __STDC_WANT_IEC_60559_TYPES_EXT__
#include <complex.h>
#include <float.h>
#include <math.h>

#define IS_INFINITY(x, y) (isinf(x) || isinf(y))
#define IS_FINITE(x, y) (isfinite(x) && isfinite(y))
#define SIGNED(magnitude, x) (signbit(x) ? -(magnitude) : (magnitude))
#define SIZE(x) (signbit(x) ? -(x) : (x))
// Leaves only the direction of an infinity.
#define SHRINK(x, y) (x = SIGNED(isinf(x) ? 1.0f : 0.0f, x), y = SIGNED(isinf(y) ? 1.0f : 0.0f, y))
#define DROP_NAN(x) (x = isnan(x) ? SIGNED(0.0f, x) : x)

#define MULTIPLY(name, T) \
    T _Complex name(T a, T b, T c, T d) { \
        T ac = a * c, bd = b * d, ad = a * d, bc = b * c, x = ac - bd, y = ad + bc; \
        if (!isnan(x) || !isnan(y)) return __builtin_complex(x, y); \
        int left = IS_INFINITY(a, b), right = IS_INFINITY(c, d); \
        if (!left && !right && !IS_INFINITY(ac, bd) && !IS_INFINITY(ad, bc)) return __builtin_complex(x, y); \
        if (left) SHRINK(a, b); \
        if (right) SHRINK(c, d); \
        DROP_NAN(a), DROP_NAN(b), DROP_NAN(c), DROP_NAN(d); \
        return __builtin_complex(INFINITY * (a * c - b * d), INFINITY * (a * d + b * c)); \
    }

// Smith's method divides by the larger part of the divisor, so that nothing is squared.
#define DIVIDE(name, T, LIMIT) \
    T _Complex name(T a, T b, T c, T d) { \
        int is_steep = SIZE(c) < SIZE(d); \
        T size = is_steep ? SIZE(d) : SIZE(c), top = SIZE(a) < SIZE(b) ? SIZE(b) : SIZE(a); \
        T tiny = LIMIT##_MIN / LIMIT##_EPSILON, scale = 1; \
        if (size > LIMIT##_MAX / 2 || (top > LIMIT##_MAX / 2 && size >= 1)) scale = 0.5f; \
        else if ((size < tiny && top < 1) || (top < tiny && size < 1)) scale = 1 / LIMIT##_EPSILON; \
        a *= scale, b *= scale, c *= scale, d *= scale; \
        T large = is_steep ? d : c, small = is_steep ? c : d; \
        T ratio = small / large, divisor = large + small * ratio; \
        int is_lost = SIZE(ratio) < LIMIT##_MIN; \
        T ar = is_lost ? small * (a / large) : a * ratio, br = is_lost ? small * (b / large) : b * ratio; \
        T x = (is_steep ? ar + b : a + br) / divisor, y = (is_steep ? br - a : b - ar) / divisor; \
        if (!isnan(x) || !isnan(y)) return __builtin_complex(x, y); \
        if (c == 0 && d == 0) return __builtin_complex(SIGNED(INFINITY, c) * a, SIGNED(INFINITY, c) * b); \
        if (IS_INFINITY(a, b) && IS_FINITE(c, d)) SHRINK(a, b), scale = INFINITY; \
        else if (IS_INFINITY(c, d) && IS_FINITE(a, b)) SHRINK(c, d), scale = 0; \
        else return __builtin_complex(x, y); \
        return __builtin_complex(scale * (a * c + b * d), scale * (b * c - a * d)); \
    }

MULTIPLY(__mulsc3, float)
MULTIPLY(__muldc3, double)
DIVIDE(__divdc3, double, DBL)
#if LDBL_MANT_DIG == 64
MULTIPLY(__mulxc3, long double)
DIVIDE(__divxc3, long double, LDBL)
#endif
MULTIPLY(__multc3, _Float128)
DIVIDE(__divtc3, _Float128, FLT128)

float _Complex __divsc3(float a, float b, float c, float d) { return __divdc3(a, b, c, d); }

#define PARTS(suffix, T) \
    T creal##suffix(T _Complex z) { return __real__ z; } \
    T cimag##suffix(T _Complex z) { return __imag__ z; } \
    T _Complex conj##suffix(T _Complex z) { return ~z; } \
    T _Complex cproj##suffix(T _Complex z) { \
        if (!IS_INFINITY(__real__ z, __imag__ z)) return z; \
        return __builtin_complex((T)INFINITY, (T)SIGNED(0.0f, __imag__ z)); \
    }

PARTS(f, float)
PARTS(, double)
PARTS(l, long double)

double cabs(double _Complex z) { return hypot(__real__ z, __imag__ z); }
float cabsf(float _Complex z) { return hypotf(__real__ z, __imag__ z); }
double carg(double _Complex z) { return atan2(__imag__ z, __real__ z); }
float cargf(float _Complex z) { return atan2f(__imag__ z, __real__ z); }
