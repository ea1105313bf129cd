// Provides: __udivsi3 __umodsi3 __divsi3 __modsi3 __udivdi3 __umoddi3 __divdi3 __moddi3
// Provides: __udivti3 __umodti3 __divti3 __modti3

// Division of words without an instruction for it, and of double words.

#include <kempe/machine.h>

struct division {
    word quotient, rest;
};

// Shifts the divisor up to the dividend, and finds a bit or four with each step back down. Like
// the instruction, it gives all ones and the dividend for a divisor of zero.
HOT struct division divide(word n, word d) {
    if (HAS_DIVIDE) return (struct division){n / d, n % d};
    if (RARELY(d == 0)) return (struct division){-1, n};
    word quotient = 0, shifted = d;
    enum { STEP = FOR_SIZE ? 1 : 4 };
    for (word limit = n >> STEP; shifted <= limit;) shifted <<= STEP;
    for (;; shifted >>= STEP, quotient <<= STEP) {
        if (STEP == 4) {
            if (n >> 3 >= shifted) n -= shifted << 3, quotient += 8;
            if (n >> 2 >= shifted) n -= shifted << 2, quotient += 4;
            if (n >> 1 >= shifted) n -= shifted << 1, quotient += 2;
        }
        if (n >= shifted) n -= shifted, quotient += 1;
        if (shifted == d) return (struct division){quotient, n};
    }
}

static inline word size_of(long n) { return n < 0 ? -(word)n : n; }

word WORD_ROUTINE(udiv)(word n, word d) { return divide(n, d).quotient; }
word WORD_ROUTINE(umod)(word n, word d) { return divide(n, d).rest; }

long WORD_ROUTINE(div)(long n, long d) {
    word quotient = divide(size_of(n), size_of(d)).quotient;
    return (n ^ d) < 0 ? -quotient : quotient;
}

long WORD_ROUTINE(mod)(long n, long d) {
    word rest = divide(size_of(n), size_of(d)).rest;
    return n < 0 ? -rest : rest;
}

#if WORD_BITS == 64
unsigned __udivsi3(unsigned n, unsigned d) { return __udivdi3(n, d); }
unsigned __umodsi3(unsigned n, unsigned d) { return __umoddi3(n, d); }
int __divsi3(int n, int d) { return __divdi3(n, d); }
int __modsi3(int n, int d) { return __moddi3(n, d); }
#endif

#if FOR_SIZE
// The dividend moves into the rest a bit at a time, and the quotient takes its place.
static double_word divide_double(double_word n, double_word d, int wants_rest) {
    double_word rest = 0;
    int count = 2 * WORD_BITS;
    if (!high_word(n)) n <<= WORD_BITS, count = WORD_BITS;
    while (count--) {
        rest = rest << 1 | n >> (2 * WORD_BITS - 1);
        n <<= 1;
        if (rest >= d) rest -= d, n |= 1;
    }
    return wants_rest ? rest : n;
}
#else
#if HAS_DIVIDE
enum { HALF = WORD_BITS / 2 };

// The next half word of a quotient. `rest` is less than `d`, whose top bit is set, so a guess from
// the upper half of that is at most two too high.
HOT struct division next_digit(word rest, word incoming, word d) {
    word digit = rest / (d >> HALF);
    word kept = (rest - digit * (d >> HALF)) << HALF | incoming, taken = digit * (d << HALF >> HALF);
    rest = kept - taken;
    // The rest is negative until an addition carries.
    if (kept < taken) do digit--; while ((rest += d) >= d);
    return (struct division){digit, rest};
}

// For a quotient that fits in a word.
HOT struct division divide_by_word(word high, word low, word d) {
    int shift = __builtin_clzl(d);
    high = high << shift | low >> 1 >> (WORD_BITS - 1 - shift), low <<= shift, d <<= shift;
    struct division first = next_digit(high, low >> HALF, d);
    struct division second = next_digit(first.rest, low << HALF >> HALF, d);
    return (struct division){(first.quotient << HALF) + second.quotient, second.rest >> shift};
}
#else
// For a quotient that fits in a word, and takes the place of `low` a bit at a time.
HOT struct division divide_by_word(word high, word low, word d) {
    for (int i = 0; i < WORD_BITS; i++) {
        long carry = high;
        high = high << 1 | low >> (WORD_BITS - 1);
        low <<= 1;
        if (carry < 0 || high >= d) high -= d, low++;
    }
    return (struct division){low, high};
}
#endif

// For a divisor of more than a word, whose quotient is therefore shorter than one.
static double_word divide_by_double(double_word n, double_word d, int wants_rest) {
    if (n < d) return wants_rest ? n : 0;
    int shift = __builtin_clzl(high_word(d));
    word quotient = 0;
    if (HAS_DIVIDE) {
        // The divisor's leading word gives a quotient that is right or one too high.
        quotient = divide_by_word(high_word(n >> 1), n >> 1, high_word(d << shift)).quotient;
        quotient >>= WORD_BITS - 1 - shift;
        quotient -= quotient != 0;
        n -= quotient * d;
        if (n >= d) n -= d, quotient++;
    } else {
        shift -= __builtin_clzl(high_word(n));
        for (d <<= shift; shift-- >= 0; d >>= 1) {
            quotient <<= 1;
            if (n >= d) n -= d, quotient++;
        }
    }
    return wants_rest ? n : quotient;
}

static double_word divide_double(double_word n, double_word d, int wants_rest) {
    if (high_word(d)) return divide_by_double(n, d, wants_rest);
    struct division upper = {0, high_word(n)}, lower;
    if (upper.rest >= (word)d) upper = divide(upper.rest, d);
    if (upper.rest) lower = divide_by_word(upper.rest, n, d);
    else if (wants_rest) return divide(n, d).rest;
    else lower.quotient = divide(n, d).quotient, lower.rest = 0;
    return wants_rest ? lower.rest : from_words(upper.quotient, lower.quotient);
}
#endif

HOT double_word divide_signed(signed_double_word n, signed_double_word d, int wants_rest) {
    long sign = high_word(n);
    if (n < 0) n = -(double_word)n;
    if (d < 0) d = -(double_word)d, sign ^= wants_rest - 1;
    double_word size = divide_double(n, d, wants_rest);
    return sign < 0 ? -size : size;
}

double_word DOUBLE_WORD_ROUTINE(udiv)(double_word n, double_word d) { return divide_double(n, d, 0); }
double_word DOUBLE_WORD_ROUTINE(umod)(double_word n, double_word d) { return divide_double(n, d, 1); }
double_word DOUBLE_WORD_ROUTINE(div)(double_word n, double_word d) { return divide_signed(n, d, 0); }
double_word DOUBLE_WORD_ROUTINE(mod)(double_word n, double_word d) { return divide_signed(n, d, 1); }
