#ifndef _KEMPE_WIDE_H
#define _KEMPE_WIDE_H

// Unsigned integers of 128 bits, and floats taken apart into one. Internal to the library.

struct wide {
    unsigned long long low, high;
};

static inline struct wide widen(unsigned long long low) { return (struct wide){low, 0}; }

static inline int is_zero(struct wide a) { return (a.low | a.high) == 0; }

static inline int is_below(struct wide a, struct wide b) {
    return a.high != b.high ? a.high < b.high : a.low < b.low;
}

static inline struct wide plus(struct wide a, struct wide b) {
    return (struct wide){a.low + b.low, a.high + b.high + (a.low + b.low < a.low)};
}

static inline struct wide minus(struct wide a, struct wide b) {
    return (struct wide){a.low - b.low, a.high - b.high - (a.low < b.low)};
}

static inline struct wide product(unsigned long long a, unsigned long long b) {
    unsigned long long a_low = (unsigned)a, a_high = a >> 32, b_low = (unsigned)b, b_high = b >> 32;
    unsigned long long first = a_high * b_low + (a_low * b_low >> 32);
    unsigned long long second = a_low * b_high + (unsigned)first;
    return (struct wide){a * b, a_high * b_high + (first >> 32) + (second >> 32)};
}

// The shifts take any count that is not negative.
static inline struct wide shift_left(struct wide a, long count) {
    if (count >= 64) return (struct wide){0, count < 128 ? a.low << (count - 64) : 0};
    return (struct wide){a.low << count, a.high << count | a.low >> 1 >> (63 - count)};
}

static inline struct wide shift_right(struct wide a, long count) {
    if (count >= 64) return widen(count < 128 ? a.high >> (count - 64) : 0);
    return (struct wide){a.low >> count | a.high << 1 << (63 - count), a.high >> count};
}

static inline struct wide low_bits(struct wide a, long count) {
    return count < 128 ? shift_right(shift_left(a, 128 - count), 128 - count) : a;
}

// Sets the lowest bit if any that was set is lost.
static inline struct wide shift_right_sticky(struct wide a, long count) {
    struct wide kept = shift_right(a, count);
    kept.low |= count < 128 ? !is_zero(shift_left(a, 128 - count)) : !is_zero(a);
    return kept;
}

// Not for zero.
static inline int leading_zeros(struct wide a) {
    return a.high ? __builtin_clzll(a.high) : 64 + __builtin_clzll(a.low);
}

enum kind { FINITE, INFINITE, NOT_A_NUMBER };

// If finite, its magnitude is `mantissa` times 2 to the `exponent`.
struct unpacked {
    struct wide mantissa;
    long exponent;
    int negative;
    enum kind kind;
};

static inline int is_zero_float(struct unpacked x) {
    return x.kind == FINITE && is_zero(x.mantissa);
}

// Gives a mantissa that is not zero exactly `width` bits, which must be no fewer than it has.
static inline struct unpacked normalize(struct unpacked x, int width) {
    int count = leading_zeros(x.mantissa) - (128 - width);
    x.mantissa = shift_left(x.mantissa, count);
    x.exponent -= count;
    return x;
}

// Reads a format of IEEE 754, whose `precision` counts the implicit bit.
static inline struct unpacked decode(struct wide bits, int precision, int exponent_bits) {
    long all_ones = (1L << exponent_bits) - 1, top = shift_right(bits, precision - 1).low;
    long biased = top & all_ones;
    struct wide fraction = low_bits(bits, precision - 1);
    return (struct unpacked){
        .mantissa = plus(fraction, shift_left(widen(biased != 0), precision - 1)),
        .exponent = biased + (biased == 0) - all_ones / 2 - (precision - 1),
        .negative = top >> exponent_bits & 1,
        .kind = biased != all_ones ? FINITE : is_zero(fraction) ? INFINITE : NOT_A_NUMBER,
    };
}

// Rounds to such a format, ties to even. The lowest bit of a mantissa that has two more bits than
// the format may stand for all that follow.
static inline struct wide encode(struct unpacked x, int precision, int exponent_bits) {
    long all_ones = (1L << exponent_bits) - 1, biased = x.kind == FINITE ? 0 : all_ones;
    struct wide rest = shift_left(widen(x.kind == NOT_A_NUMBER), precision - 2);
    if (x.kind == FINITE && !is_zero(x.mantissa)) {
        x = normalize(x, 128);
        // One too small: the leading bit is added to it, and so is a carry from rounding.
        biased = x.exponent + 126 + all_ones / 2;
        rest = shift_right_sticky(x.mantissa, 126 - precision);
        if (biased < 0) rest = shift_right_sticky(rest, -biased), biased = 0;
        rest = plus(shift_right(rest, 2), widen((rest.low & 2) && (rest.low & 5)));
        if (biased >= all_ones - 1) rest = widen(0), biased = all_ones;
    }
    struct wide top = widen((long)x.negative << exponent_bits | biased);
    return plus(shift_left(top, precision - 1), rest);
}

#endif
