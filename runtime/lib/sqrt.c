// Provides: sqrt sqrtf fabs fabsf

#include <kempe/math.h>

double sqrt(double x) {
    return isgreaterequal(x, 0.0) ? __builtin_sqrt(x) : domain_error(x);
}

float sqrtf(float x) {
    return isgreaterequal(x, 0.0f) ? __builtin_sqrtf(x) : (float)domain_error(x);
}

double fabs(double x) { return __builtin_fabs(x); }
float fabsf(float x) { return __builtin_fabsf(x); }
