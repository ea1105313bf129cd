#ifndef _KEMPE_MATH_H
#define _KEMPE_MATH_H

// How the math functions report errors. Internal to the library.

#include <errno.h>
#include <kempe/bits.h>
#include <math.h>

// The result for an argument outside the domain. A NaN passes through without an error.
static inline double domain_error(double x) {
    if (x != x) return x;
    errno = EDOM;
    // Computed, so that the NaN has the sign that the processor gives it.
    return (x - x) / (x - x);
}

static inline double range_error(double result) {
    errno = ERANGE;
    return result;
}

// Each float function rounds the result of its double function.
static inline float narrowed(double result) {
    float narrow = (float)result;
    if ((narrow == 0 || !isfinite(narrow)) && result != 0 && isfinite(result)) errno = ERANGE;
    return narrow;
}

#endif
