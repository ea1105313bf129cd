// Provides: __mulsi3 __muldi3 __multi3

// Multiplication by shifts and additions. The time goes with the length of the shorter factor.

#include <kempe/machine.h>

// The bits of the multiplier that one turn of a loop takes.
enum { STEP = FOR_SIZE ? 1 : 4 };

// Adds `a` times the lowest STEP bits of `b`.
static inline __attribute__((always_inline)) word add_multiple(word sum, word a, word b) {
    if (b & 1) sum += a;
    if (STEP == 1) return sum;
    if (b & 2) sum += a << 1;
    if (b & 4) sum += a << 2;
    if (b & 8) sum += a << 3;
    return sum;
}

HOT word multiply(word a, word b) {
    if (HAS_MULTIPLY) return a * b;
    if (!FOR_SIZE) {
        word first = a;
        if (a < b) a = b, b = first;
        if ((long)a < 0 && -a < b) first = a, a = -b, b = -first;
    }
    word sum = 0;
    do {
        sum = add_multiple(sum, a, b);
        a <<= STEP;
    } while (b >>= STEP);
    return sum;
}

word WORD_ROUTINE(mul)(word a, word b) { return multiply(a, b); }

#if WORD_BITS == 64
int __mulsi3(int a, int b) { return multiply((unsigned)a, (unsigned)b); }
#endif

#if HAS_MULTIPLY
double_word DOUBLE_WORD_ROUTINE(mul)(double_word a, double_word b) { return a * b; }
#elif FOR_SIZE
double_word DOUBLE_WORD_ROUTINE(mul)(double_word a, double_word b) {
    double_word sum = 0;
    for (; b; a <<= 1, b >>= 1)
        if (b & 1) sum += a;
    return sum;
}
#else
enum { HALF = WORD_BITS / 2 };

// `a` times half a word. Its halves are summed apart, so that no sum carries.
HOT double_word multiply_by_half(word a, word b) {
    word low = a << HALF >> HALF, high = a >> HALF, lows = 0, highs = 0;
    for (; b; b >>= 4, low <<= 4, high <<= 4) {
        if (b & 1) lows += low, highs += high;
        if (b & 2) lows += low << 1, highs += high << 1;
        if (b & 4) lows += low << 2, highs += high << 2;
        if (b & 8) lows += low << 3, highs += high << 3;
    }
    return ((double_word)highs << HALF) + lows;
}

double_word DOUBLE_WORD_ROUTINE(mul)(double_word a, double_word b) {
    if ((signed_double_word)b < 0) a = -a, b = -b;
    word larger = a, smaller = b, crossed = 0;
    if (larger < smaller) larger = b, smaller = a;
    if (high_word(a)) crossed = multiply(high_word(a), b);
    if (high_word(b)) crossed += multiply(high_word(b), a);
    double_word product = multiply_by_half(larger, smaller << HALF >> HALF) + from_words(crossed, 0);
    return product + (multiply_by_half(larger, smaller >> HALF) << HALF);
}
#endif
