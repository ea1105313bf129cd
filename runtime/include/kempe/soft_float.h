// IEEE 754 arithmetic in integers, for the file that includes this. That file first defines the
// type `real`, the unsigned type `bits` of the same size, and PRECISION.
//
// The results are those of RISC-V's instructions: rounded to nearest, with the one canonical NaN,
// and with conversions that saturate. No exception is raised.
//
// A mantissa has its leading bit one below the top, which leaves room for a carry. Its lowest bit
// is sticky: it is set if any that was shifted out was.

#include <kempe/machine.h>

enum {
    WIDTH = 8 * sizeof(bits),
    FRACTION_BITS = PRECISION - 1,
    GUARD_BITS = WIDTH - 1 - PRECISION,
    // That of infinities and NaNs.
    MAX_EXPONENT = (1 << (WIDTH - PRECISION)) - 1,
    BIAS = MAX_EXPONENT / 2
};

#define SIGN ((bits)1 << (WIDTH - 1))
#define LEADING (SIGN >> 1)
#define INFINITE ((bits)MAX_EXPONENT << FRACTION_BITS)
#define QUIET_NAN (INFINITE | (bits)1 << (FRACTION_BITS - 1))
#define INLINE static inline __attribute__((always_inline))

union real_bits {
    real value;
    bits bits;
};

INLINE bits bits_of(real x) { return (union real_bits){.value = x}.bits; }
INLINE real from_bits(bits x) { return (union real_bits){.bits = x}.value; }

// Most tests need only the upper 32 bits, which fit in one register.
INLINE unsigned top(bits x) { return x >> (WIDTH - 32); }
INLINE bits from_top(unsigned x) { return (bits)x << (WIDTH - 32); }
INLINE int has_top_bit(bits x) { return (int)top(x) < 0; }
INLINE int exponent_of(bits x) { return top(x) << 1 >> (32 - (WIDTH - PRECISION)); }
INLINE bits magnitude(bits x) { return x & ~SIGN; }
INLINE bits fraction_of(bits x) { return (x << GUARD_BITS) & (LEADING - 1); }
INLINE int is_ordinary(bits x) { return exponent_of(x) - 1u < MAX_EXPONENT - 1; }
INLINE int is_nan(bits x) { return (top(x) << 1 | (WIDTH > 32 && (unsigned)x)) > top(INFINITE) << 1; }
INLINE bits halved(bits x) { return x >> 1 | (x & 1); }

HOT bits shift_right_sticky(bits x, unsigned count) {
    if (WIDTH > WORD_BITS && count < WORD_BITS) {
        word high = top(x), low = x;
        unsigned back = WORD_BITS - 1 - count;
        return from_top(high >> count) | high << 1 << back | low >> count | (low << 1 << back != 0);
    }
    if (count >= WIDTH) return x != 0;
    if (WIDTH == WORD_BITS || WIDTH == 32) return x >> count | (x << 1 << (WIDTH - 1 - count) != 0);
    return top(x) >> (count - 32) | ((top(x) << 1 << (63 - count) | (unsigned)x) != 0);
}

// The value `mantissa / LEADING` times 2 to the `exponent - BIAS`.
struct number {
    bits mantissa;
    int exponent;
};

// For a mantissa that is neither zero nor has its top bit set.
INLINE struct number normalize(bits mantissa, int exponent) {
    if (!FOR_SIZE)
        for (; top(mantissa) < top(LEADING) >> 7; exponent -= 8) mantissa <<= 8;
    for (; top(mantissa) < top(LEADING); exponent--) mantissa <<= 1;
    return (struct number){mantissa, exponent};
}

// For a finite number other than zero.
INLINE struct number unpack(bits x) {
    struct number n = {fraction_of(x), exponent_of(x)};
    if (RARELY(n.exponent == 0))
        while (top(n.mantissa <<= 1) < top(LEADING)) n.exponent--;
    n.mantissa |= LEADING;
    return n;
}

// Rounds, and takes the sign from the top bit of `sign`. The leading bit is added to the exponent,
// and so is a carry from rounding. With an exponent of 1, the mantissa may lack that bit.
INLINE bits pack_in_range(bits mantissa, int exponent, unsigned sign) {
    mantissa += (1 << (GUARD_BITS - 1)) - 1 + ((unsigned)mantissa >> GUARD_BITS & 1);
    unsigned upper = (sign & top(SIGN)) + ((exponent - 1u) << (FRACTION_BITS - (WIDTH - 32)));
    return from_top(upper) + (mantissa >> GUARD_BITS);
}

__attribute__((noinline)) static bits pack_any(bits mantissa, int exponent, unsigned sign) {
    if (exponent >= MAX_EXPONENT) mantissa = LEADING, exponent = MAX_EXPONENT;
    for (; exponent < 1 && mantissa > 1; exponent++) mantissa = halved(mantissa);
    return pack_in_range(mantissa, exponent < 1 ? 1 : exponent, sign);
}

INLINE bits pack(bits mantissa, int exponent, unsigned sign) {
    if (FOR_SIZE || RARELY(exponent - 1u >= MAX_EXPONENT - 1)) return pack_any(mantissa, exponent, sign);
    return pack_in_range(mantissa, exponent, sign);
}

INLINE bits normalize_and_pack(bits mantissa, int exponent, unsigned sign) {
    struct number n = normalize(mantissa, exponent);
    return pack(n.mantissa, n.exponent, sign);
}

INLINE bits add(bits a, bits b) {
    if (WIDTH <= WORD_BITS ? a << 1 < b << 1 : magnitude(a) < magnitude(b)) {
        bits smaller = a;
        a = b, b = smaller;
    }
    int exponent = exponent_of(a), gap = exponent - exponent_of(b), subtracts = has_top_bit(a ^ b);
    bits x = fraction_of(a), y = fraction_of(b);
    if (RARELY(exponent == MAX_EXPONENT)) return x || (gap == 0 && subtracts) ? QUIET_NAN : a;
    if (RARELY(gap == exponent)) {
        // Two subnormals add as integers. So does zero.
        if (exponent == 0 || y == 0) {
            if (!subtracts) return a + magnitude(b);
            return (a ^ b) == SIGN ? 0 : a - magnitude(b);
        }
        y <<= 1;
    } else {
        y |= LEADING;
    }
    x |= LEADING, y = shift_right_sticky(y, gap);
    if (subtracts) {
        if ((x -= y) == 0) return 0;
        if (top(x) < top(LEADING)) {
            struct number n = normalize(x, exponent);
            x = n.mantissa, exponent = n.exponent;
        }
    } else if (has_top_bit(x += y)) {
        x = halved(x), exponent++;
    }
    return pack(x, exponent, top(a));
}

// The product of two mantissas, as one that may be half as large as it should.
INLINE bits multiply_mantissas(bits x, bits y) {
#if HAS_MULTIPLY
    y <<= 1;
    if (WIDTH == 32) return (unsigned long long)x * y >> 32 | ((unsigned)(x * y) != 0);
    if (WIDTH == WORD_BITS) return high_word((double_word)x * y) | ((word)(x * y) != 0);
    double_word bottom = (double_word)(word)x * (word)y;
    double_word left = (double_word)top(x) * (word)y + high_word(bottom);
    double_word right = (double_word)(word)x * top(y) + (word)left;
    bits upper = (double_word)top(x) * top(y) + high_word(left) + high_word(right);
    return upper | (((word)bottom | (word)right) != 0);
#else
    // Each turn takes STEP bits of `y`, from the lowest up. The last turn takes the highest STEP.
    enum { STEP = FOR_SIZE ? 1 : 4, LENGTH = (PRECISION + STEP - 1) / STEP * STEP };
    x >>= STEP, y >>= WIDTH - 1 - LENGTH;
    if (!FOR_SIZE)
        while ((y & 255) == 0) y >>= 8;
    bits sum = 0;
    unsigned lost = 0;
    do {
        lost |= sum, sum >>= STEP;
        if (y & 1) sum += x;
        if (STEP == 1) continue;
        if (y & 2) sum += x << 1;
        if (y & 4) sum += x << 2;
        if (y & 8) sum += x << 3;
    } while (y >>= STEP);
    return sum | (lost % (1 << STEP) != 0);
#endif
}

INLINE bits multiply(bits a, bits b) {
    unsigned sign = top(a ^ b);
    if (FOR_SIZE || RARELY(!is_ordinary(a) || !is_ordinary(b))) {
        int has_zero = !magnitude(a) || !magnitude(b);
        if (exponent_of(a) == MAX_EXPONENT || exponent_of(b) == MAX_EXPONENT)
            return has_zero || is_nan(a) || is_nan(b) ? QUIET_NAN : ((a ^ b) & SIGN) | INFINITE;
        if (has_zero) return (a ^ b) & SIGN;
    }
    struct number x = unpack(a), y = unpack(b);
    bits product = multiply_mantissas(x.mantissa, y.mantissa);
    int exponent = x.exponent + y.exponent - BIAS + 1;
    if (top(product) < top(LEADING)) product <<= 1, exponent--;
    return pack(product, exponent, sign);
}

// The quotient of two mantissas, for a `rest` from `y` up to twice that.
INLINE bits divide_mantissas(bits rest, bits y) {
    // It is computed to STEPS digits after the point.
    enum {
        DIGIT_BITS = !HAS_DIVIDE ? 1 : PRECISION == 24 ? 12 : 11,
        STEPS = (PRECISION + DIGIT_BITS - 1) / DIGIT_BITS
    };
    bits quotient = 0;
    if (HAS_DIVIDE) {
        // A digit is guessed with a reciprocal of 16 bits. It is at most one too low, which leaves
        // the rest below `2 * y` and is made up by the next digit.
        unsigned reciprocal = 0x80000000 / ((top(y) >> 15) + 1);
        for (int i = 0; i < STEPS; i++) {
            unsigned digit = (top(rest) >> 16) * reciprocal >> (30 - DIGIT_BITS);
            rest = (rest << DIGIT_BITS) - digit * y;
            quotient = (quotient << DIGIT_BITS) + digit;
        }
        if (rest >= y) rest -= y, quotient++;
    } else {
        // The leading bit of the quotient ends the loop.
        for (quotient = 1, rest -= y; top(quotient) < top((bits)1 << STEPS);) {
            rest <<= 1, quotient <<= 1;
            if (rest >= y) rest -= y, quotient |= 1;
        }
    }
    return quotient << (WIDTH - 2 - STEPS * DIGIT_BITS) | (rest != 0);
}

INLINE bits divide(bits a, bits b) {
    unsigned sign = top(a ^ b);
    if (FOR_SIZE || RARELY(!is_ordinary(a) || !is_ordinary(b))) {
        int overflows = exponent_of(a) == MAX_EXPONENT || !magnitude(b);
        int vanishes = exponent_of(b) == MAX_EXPONENT || !magnitude(a);
        if (is_nan(a) || is_nan(b) || (overflows && vanishes)) return QUIET_NAN;
        if (overflows) return ((a ^ b) & SIGN) | INFINITE;
        if (vanishes) return (a ^ b) & SIGN;
    }
    struct number x = unpack(a), y = unpack(b);
    int exponent = x.exponent - y.exponent + BIAS;
    if (x.mantissa < y.mantissa) x.mantissa <<= 1, exponent--;
    return pack(divide_mantissas(x.mantissa, y.mantissa), exponent, sign);
}

// Each turn finds one bit of the root.
INLINE bits square_root(bits a) {
    if (!magnitude(a) || a == INFINITE) return a;
    if (a > INFINITE) return QUIET_NAN;
    struct number x = unpack(a);
    bits rest = x.mantissa >> (x.exponent & 1 ? 2 : 1), root = 0;
    for (bits bit = LEADING >> 2; bit >> (GUARD_BITS - 3); bit >>= 1, rest <<= 1)
        if (rest >= root + bit) rest -= root + bit, root += 2 * bit;
    return pack(root << 1 | (rest != 0), (x.exponent + BIAS) >> 1, 0);
}

HOT long compare(bits a, bits b, long if_unordered) {
    if (RARELY(is_nan(a) || is_nan(b))) return if_unordered;
    if (a == b || !magnitude(a | b)) return 0;
    return (has_top_bit(a | b) ? a > b : a < b) ? -1 : 1;
}

HOT long differ(bits a, bits b) { return a == b ? is_nan(a) : magnitude(a | b) != 0; }

// Whether it is too large for an integer whose magnitude has `width` bits.
INLINE int is_beyond(bits a, int width) { return exponent_of(a) >= BIAS + width; }
INLINE int is_negative(bits a) { return has_top_bit(a) && !is_nan(a); }
INLINE bits left_aligned(bits a) { return a << (GUARD_BITS + 1) | SIGN; }

// The magnitude's whole part, which must fit.
INLINE unsigned whole_32(bits a) {
    return exponent_of(a) < BIAS ? 0 : top(left_aligned(a)) >> (BIAS + 31 - exponent_of(a));
}

INLINE unsigned long long whole_64(bits a) {
    if (exponent_of(a) < BIAS) return 0;
    return (unsigned long long)left_aligned(a) << (64 - WIDTH) >> (BIAS + 63 - exponent_of(a));
}

// The routines for this format, under libgcc's names with its `mode`. The including file has those
// that convert to the format.
#define DEFINE_ROUTINES(mode) \
    real __add##mode##3(real a, real b) { return from_bits(add(bits_of(a), bits_of(b))); } \
    real __neg##mode##2(real a) { return from_bits(bits_of(a) ^ SIGN); } \
    real __sub##mode##3(real a, real b) { return __add##mode##3(a, from_bits(bits_of(b) ^ SIGN)); } \
    real __mul##mode##3(real a, real b) { return from_bits(multiply(bits_of(a), bits_of(b))); } \
    real __div##mode##3(real a, real b) { return from_bits(divide(bits_of(a), bits_of(b))); } \
    real __kempe_sqrt##mode(real a) { return from_bits(square_root(bits_of(a))); } \
    long __eq##mode##2(real a, real b) { return differ(bits_of(a), bits_of(b)); } \
    long __ne##mode##2(real a, real b) { return differ(bits_of(a), bits_of(b)); } \
    long __lt##mode##2(real a, real b) { return compare(bits_of(a), bits_of(b), 1); } \
    long __le##mode##2(real a, real b) { return compare(bits_of(a), bits_of(b), 1); } \
    long __gt##mode##2(real a, real b) { return compare(bits_of(a), bits_of(b), -1); } \
    long __ge##mode##2(real a, real b) { return compare(bits_of(a), bits_of(b), -1); } \
    long __unord##mode##2(real a, real b) { return is_nan(bits_of(a)) | is_nan(bits_of(b)); } \
    TO_INTEGER(mode##si, int, 32) \
    TO_INTEGER(mode##di, long long, 64)

#define TO_INTEGER(modes, T, N) \
    T __fix##modes(real x) { \
        bits a = bits_of(x); \
        if (RARELY(is_beyond(a, N - 1))) return ((unsigned T)-1 >> 1) + is_negative(a); \
        return has_top_bit(a) ? -whole_##N(a) : whole_##N(a); \
    } \
    unsigned T __fixuns##modes(real x) { \
        bits a = bits_of(x); \
        if (RARELY(has_top_bit(a) || is_beyond(a, N))) return is_negative(a) ? 0 : -1; \
        return whole_##N(a); \
    }

HOT bits from_integer(unsigned long long size, unsigned sign) {
    if (size == 0) return 0;
    int exponent = BIAS + WIDTH - 2;
    for (; size >> (WIDTH - 1); exponent++) size = size >> 1 | (size & 1);
    return normalize_and_pack(size, exponent, sign);
}
