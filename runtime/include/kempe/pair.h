#ifndef _KEMPE_PAIR_H
#define _KEMPE_PAIR_H

// Arithmetic on sums of two doubles, which carry about 100 bits. Internal to the library.
//
// The math functions keep their leading terms as pairs and round once at the end. All of this needs
// each operation rounded on its own, and values far from overflow and underflow.

#include <kempe/math.h>

struct pair {
    double high, low;
};

#define PAIR(high, low) ((struct pair){high, low})
#define HALF_PI PAIR(0x1.921fb54442d18p+0, 0x1.1a62633145c07p-54)

// e to the x, as the result, which is near 1, times 2 to the `*scale`. For |x| below 2000.
struct pair __kempe_exp(struct pair x, int *scale);
// For positive finite x.
struct pair __kempe_log(struct pair x);
// Rounds x times 2 to the `scale`, and reports overflow and underflow to zero.
double __kempe_scale(struct pair x, int scale);

static inline struct pair single(double x) {
    return PAIR(x, 0);
}

static inline double rounded(struct pair x) {
    return x.high + x.low;
}

static inline struct pair negated(struct pair x) {
    return PAIR(-x.high, -x.low);
}

// The exact sum, if `large` is zero or at least as large as `small`.
static inline struct pair ordered_sum(double large, double small) {
    double sum = large + small;
    return PAIR(sum, large - sum + small);
}

static inline struct pair exact_sum(double a, double b) {
    double sum = a + b, b_part = sum - a;
    return PAIR(sum, (a - (sum - b_part)) + (b - b_part));
}

static inline double upper_half(double x) {
    double scaled = x * (0x1p27 + 1);
    return scaled - (scaled - x);
}

// Dekker's method: the products of halves are exact.
static inline struct pair exact_product(double a, double b) {
    double a1 = upper_half(a), a2 = a - a1, b1 = upper_half(b), b2 = b - b1, product = a * b;
    return PAIR(product, a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2);
}

static inline struct pair add(struct pair a, struct pair b) {
    struct pair sum = exact_sum(a.high, b.high);
    return ordered_sum(sum.high, sum.low + a.low + b.low);
}

static inline struct pair multiply(struct pair a, struct pair b) {
    struct pair product = exact_product(a.high, b.high);
    return PAIR(product.high, product.low + (a.high * b.low + a.low * b.high));
}

static inline struct pair divide(struct pair a, struct pair b) {
    double quotient = a.high / b.high;
    struct pair back = exact_product(quotient, b.high);
    return PAIR(quotient, (a.high - back.high - back.low + a.low - quotient * b.low) / b.high);
}

static inline struct pair square_root(struct pair x) {
    double root = __builtin_sqrt(x.high);
    if (root == 0) return x;
    struct pair back = exact_product(root, root);
    return PAIR(root, (x.high - back.high - back.low + x.low) / (2 * root));
}

// Exact, since the factor is a power of two.
static inline struct pair scaled(struct pair x, double factor) {
    return PAIR(x.high * factor, x.low * factor);
}

// Rounds to an integer, ties to even. For |x| below 2 to the 51.
static inline double nearest_integer(double x) {
    return x + 0x1.8p52 - 0x1.8p52;
}

#endif
