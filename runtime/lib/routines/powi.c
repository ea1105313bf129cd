// Provides: __powisf2 __powidf2 __powixf2 __powitf2

// Squares from the exponent's lowest bit up, and so rounds as libgcc does.
#define POWER(name, T) \
    T name(T base, int exponent) { \
        T product = 1; \
        for (unsigned rest = exponent < 0 ? 0u - exponent : exponent; rest;) { \
            if (rest & 1) product *= base; \
            if (rest >>= 1) base *= base; \
        } \
        return exponent < 0 ? 1 / product : product; \
    }

POWER(__powisf2, float)
POWER(__powidf2, double)
#ifdef __x86_64__
POWER(__powixf2, long double)
#else
POWER(__powitf2, long double)
#endif
