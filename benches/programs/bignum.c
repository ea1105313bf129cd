/* Multiple-precision arithmetic: Fermat tests by Montgomery multiplication, and digits of pi. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { LIMBS = 16, PI_LIMBS = 420, BILLION = 1000000000 };

typedef struct {
    uint32_t limb[LIMBS];
} Number;

typedef struct {
    Number modulus, one;
    uint32_t negated_inverse;
} Montgomery;

static int compare(const Number *a, const Number *b) {
    for (int i = LIMBS; i--;)
        if (a->limb[i] != b->limb[i]) return a->limb[i] < b->limb[i] ? -1 : 1;
    return 0;
}

static void subtract(Number *a, const Number *b) {
    uint64_t borrow = 0;
    for (int i = 0; i < LIMBS; i++) {
        uint64_t difference = (uint64_t)a->limb[i] - b->limb[i] - borrow;
        a->limb[i] = (uint32_t)difference;
        borrow = difference >> 63;
    }
}

static void double_modulo(Number *a, const Number *modulus) {
    uint32_t carry = 0;
    for (int i = 0; i < LIMBS; i++) {
        uint32_t top = a->limb[i] >> 31;
        a->limb[i] = a->limb[i] << 1 | carry;
        carry = top;
    }
    if (carry || compare(a, modulus) >= 0) subtract(a, modulus);
}

static uint32_t remainder_of(const Number *a, uint32_t divisor) {
    uint64_t rest = 0;
    for (int i = LIMBS; i--;) rest = (rest << 32 | a->limb[i]) % divisor;
    return (uint32_t)rest;
}

static void add_product(uint32_t *sum, const uint32_t *a, uint32_t factor) {
    uint64_t carry = 0;
    int i;
    for (i = 0; i < LIMBS; i++) {
        carry += (uint64_t)a[i] * factor + sum[i];
        sum[i] = (uint32_t)carry;
        carry >>= 32;
    }
    for (; carry; carry >>= 32, i++) sum[i] = (uint32_t)(carry += sum[i]);
}

static Number multiply(const Montgomery *m, const Number *a, const Number *b) {
    uint32_t wide[2 * LIMBS + 1] = {0};
    for (int i = 0; i < LIMBS; i++) {
        add_product(wide + i, a->limb, b->limb[i]);
        add_product(wide + i, m->modulus.limb, wide[i] * m->negated_inverse);
    }
    Number result;
    memcpy(result.limb, wide + LIMBS, sizeof result.limb);
    if (wide[2 * LIMBS] || compare(&result, &m->modulus) >= 0) subtract(&result, &m->modulus);
    return result;
}

/* Whether 2^(n-1) = 1 modulo n, for an odd n whose top bit is set. */
static int is_probable_prime(const Number *n) {
    Montgomery m = {.modulus = *n};
    uint32_t inverse = n->limb[0];
    for (int i = 0; i < 4; i++) inverse *= 2 - n->limb[0] * inverse;
    m.negated_inverse = -inverse;
    subtract(&m.one, n);
    Number power = m.one;
    for (int bit = 32 * LIMBS - 1; bit >= 0; bit--) {
        power = multiply(&m, &power, &power);
        if (bit && n->limb[bit / 32] >> bit % 32 & 1) double_modulo(&power, n);
    }
    return compare(&power, &m.one) == 0;
}

static void find_prime_after(Number n) {
    for (int tests = 0;; n.limb[0] += 2) {
        uint32_t divisor = 3;
        while (divisor < 1000 && remainder_of(&n, divisor)) divisor += 2;
        if (divisor < 1000) continue;
        tests++;
        if (is_probable_prime(&n)) {
            printf("prime %08x...%08x after %d tests\n", n.limb[LIMBS - 1], n.limb[0], tests);
            return;
        }
    }
}

/* Adds factor * arctan(1/x) to a fixed-point number in base one billion, without carrying. */
static void add_arctangent(int64_t *sum, int factor, int x) {
    int32_t term[PI_LIMBS] = {(factor < 0 ? -factor : factor) * x};
    int sign = factor < 0 ? -1 : 1;
    for (int first = 0, k = 1; first < PI_LIMBS; k += 2, sign = -sign) {
        int64_t term_rest = 0, quotient_rest = 0;
        for (int i = first; i < PI_LIMBS; i++) {
            term_rest = term_rest * BILLION + term[i];
            term[i] = (int32_t)(term_rest / (x * x));
            term_rest %= x * x;
            quotient_rest = quotient_rest * BILLION + term[i];
            sum[i] += sign * (quotient_rest / k);
            quotient_rest %= k;
        }
        while (first < PI_LIMBS && !term[first]) first++;
    }
}

static void print_pi(void) {
    static int64_t pi[PI_LIMBS];
    add_arctangent(pi, 16, 5);
    add_arctangent(pi, -4, 239);
    for (int i = PI_LIMBS - 1; i > 0; i--) {
        int64_t digit = (pi[i] % BILLION + BILLION) % BILLION;
        pi[i - 1] += (pi[i] - digit) / BILLION;
        pi[i] = digit;
    }
    printf("pi %d.%09d%09d...%09d\n", (int)pi[0], (int)pi[1], (int)pi[2], (int)pi[PI_LIMBS - 3]);
}

int main(void) {
    uint32_t seed = 2024;
    for (int round = 0; round < 2; round++) {
        Number start;
        for (int i = 0; i < LIMBS; i++) start.limb[i] = seed = seed * 1664525 + 1013904223;
        start.limb[0] |= 1;
        start.limb[LIMBS - 1] |= 1u << 31;
        find_prime_after(start);
    }
    print_pi();
    return 0;
}
