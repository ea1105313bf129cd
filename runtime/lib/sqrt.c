// Provides: sqrt sqrtf fabs fabsf

#include <kempe/machine.h>
#include <kempe/math.h>

// Without the instruction, the builtin calls the functions below.
#if HARD_FLOAT_BITS < 64
double __kempe_sqrtdf(double);
#define __builtin_sqrt __kempe_sqrtdf
#endif
#if HARD_FLOAT_BITS < 32
float __kempe_sqrtsf(float);
#define __builtin_sqrtf __kempe_sqrtsf
#endif

double sqrt(double x) {
    if (isless(x, 0.0)) errno = EDOM;
    return __builtin_sqrt(x);
}

float sqrtf(float x) {
    if (isless(x, 0.0f)) errno = EDOM;
    return __builtin_sqrtf(x);
}

double fabs(double x) { return __builtin_fabs(x); }
float fabsf(float x) { return __builtin_fabsf(x); }
