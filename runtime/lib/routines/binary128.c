// Provides: __addtf3 __subtf3 __multf3 __divtf3 __negtf2
// Provides: __eqtf2 __netf2 __lttf2 __letf2 __gttf2 __getf2 __unordtf2
// Provides: __floatsitf __floatunsitf __floatditf __floatunditf __floattitf __floatuntitf
// Provides: __fixtfsi __fixunstfsi __fixtfdi __fixunstfdi __fixtfti __fixunstfti
// Provides: __extendsftf2 __extenddftf2 __extendxftf2 __trunctfsf2 __trunctfdf2 __trunctfxf2

// What the compiler calls for binary128, under libgcc's names. Results are rounded to nearest, and
// raise no exception.

#include <kempe/long_float.h>

typedef _Float128 quad;

enum { QUAD_PRECISION = 113, UNORDERED = 2 };

union quad_bits {
    quad value;
    struct wide bits;
};

static struct wide bits(quad x) { return (union quad_bits){.value = x}.bits; }
static quad number(struct wide x) { return (union quad_bits){.bits = x}.value; }

static const struct wide infinity = {0, 0x7fffULL << 48}, quiet_nan = {0, 0xffffULL << 47};

static inline struct unpacked take_apart(struct wide x) { return decode(x, QUAD_PRECISION, EXPONENT_BITS); }

static struct wide put_together(int negative, struct wide mantissa, long exponent) {
    struct unpacked x = {mantissa, exponent, negative, FINITE};
    return encode(x, QUAD_PRECISION, EXPONENT_BITS);
}

static struct wide magnitude(struct wide x) { return (struct wide){x.low, x.high & ~SIGN_BIT}; }

static struct wide with_sign(struct wide x, int negative) {
    return (struct wide){x.low, x.high | (unsigned long long)negative << 63};
}

static int is_nan(struct wide x) { return is_below(infinity, magnitude(x)); }

static struct wide add(struct wide a, struct wide b) {
    // As many as leave room for a carry. Bits are lost only where at most one can cancel.
    enum { GUARD_BITS = 127 - QUAD_PRECISION };
    int swaps = is_below(magnitude(a), magnitude(b));
    struct wide larger = swaps ? b : a;
    struct unpacked x = take_apart(larger), y = take_apart(swaps ? a : b);
    int subtracts = x.negative != y.negative;
    if (x.kind == NOT_A_NUMBER || (y.kind == INFINITE && subtracts)) return quiet_nan;
    if (x.kind == INFINITE) return larger;
    struct wide first = shift_left(x.mantissa, GUARD_BITS);
    struct wide second = shift_left(y.mantissa, GUARD_BITS);
    second = shift_right_sticky(second, x.exponent - y.exponent);
    struct wide sum = subtracts ? minus(first, second) : plus(first, second);
    return put_together(x.negative && !(subtracts && is_zero(sum)), sum, x.exponent - GUARD_BITS);
}

static struct wide multiply(struct wide a, struct wide b) {
    struct unpacked x = take_apart(a), y = take_apart(b);
    int negative = x.negative != y.negative, has_zero = is_zero_float(x) || is_zero_float(y);
    if (x.kind == NOT_A_NUMBER || y.kind == NOT_A_NUMBER) return quiet_nan;
    if (x.kind == INFINITE || y.kind == INFINITE)
        return has_zero ? quiet_nan : with_sign(infinity, negative);
    if (has_zero) return with_sign(widen(0), negative);
    // With a bit to spare in each factor, the middle terms add up without a carry.
    x = normalize(x, 127), y = normalize(y, 127);
    struct wide m = x.mantissa, n = y.mantissa, bottom = product(m.low, n.low);
    struct wide middle = plus(product(m.low, n.high), product(m.high, n.low));
    middle = plus(middle, widen(bottom.high));
    struct wide top = plus(product(m.high, n.high), widen(middle.high));
    top.low |= (middle.low | bottom.low) != 0;
    return put_together(negative, top, x.exponent + y.exponent + 128);
}

// Long division. Each digit is guessed from the leading bits, at most two too low.
static struct wide divide(struct wide a, struct wide b) {
    enum { DIGITS = 4, DIGIT_BITS = 29, UNSEEN_BITS = QUAD_PRECISION + 1 - 64 };
    struct unpacked x = take_apart(a), y = take_apart(b);
    int negative = x.negative != y.negative;
    if (x.kind == NOT_A_NUMBER || y.kind == NOT_A_NUMBER) return quiet_nan;
    int overflows = x.kind == INFINITE || is_zero_float(y);
    int vanishes = y.kind == INFINITE || is_zero_float(x);
    if (overflows) return vanishes ? quiet_nan : with_sign(infinity, negative);
    if (vanishes) return with_sign(widen(0), negative);
    x = normalize(x, QUAD_PRECISION), y = normalize(y, QUAD_PRECISION);
    struct wide rest = x.mantissa, divisor = y.mantissa, quotient = widen(0);
    unsigned long long leading = shift_right(divisor, UNSEEN_BITS + DIGIT_BITS).low + 1;
    for (int i = 0; i < DIGITS; i++) {
        unsigned long long digit = shift_right(rest, UNSEEN_BITS).low / leading;
        // Both terms overflow, but their difference does not.
        struct wide taken = product(divisor.low, digit);
        taken.high += divisor.high * digit;
        rest = minus(shift_left(rest, DIGIT_BITS), taken);
        for (; !is_below(rest, divisor); digit++) rest = minus(rest, divisor);
        quotient = plus(shift_left(quotient, DIGIT_BITS), widen(digit));
    }
    quotient.low |= !is_zero(rest);
    return put_together(negative, quotient, x.exponent - y.exponent - DIGITS * DIGIT_BITS);
}

quad __addtf3(quad a, quad b) { return number(add(bits(a), bits(b))); }
quad __subtf3(quad a, quad b) { return number(add(bits(a), bits(-b))); }
quad __negtf2(quad a) { return -a; }
quad __multf3(quad a, quad b) { return number(multiply(bits(a), bits(b))); }
quad __divtf3(quad a, quad b) { return number(divide(bits(a), bits(b))); }

static long compare(struct wide a, struct wide b, long if_unordered) {
    if (is_nan(a) || is_nan(b)) return if_unordered;
    if (is_zero(magnitude(a)) && is_zero(magnitude(b))) return 0;
    long order = (a.high ^ b.high) & SIGN_BIT ? 1 : is_below(b, a) - is_below(a, b);
    return a.high & SIGN_BIT ? -order : order;
}

long __eqtf2(quad a, quad b) { return compare(bits(a), bits(b), UNORDERED); }
long __netf2(quad a, quad b) { return compare(bits(a), bits(b), UNORDERED); }
long __lttf2(quad a, quad b) { return compare(bits(a), bits(b), UNORDERED); }
long __letf2(quad a, quad b) { return compare(bits(a), bits(b), UNORDERED); }
long __gttf2(quad a, quad b) { return compare(bits(a), bits(b), -UNORDERED); }
long __getf2(quad a, quad b) { return compare(bits(a), bits(b), -UNORDERED); }
long __unordtf2(quad a, quad b) { return is_nan(bits(a)) || is_nan(bits(b)); }

static quad from_integer(int negative, struct wide n) {
    return number(put_together(negative, negative ? minus(widen(0), n) : n, 0));
}

quad __floatunditf(unsigned long long n) { return from_integer(0, widen(n)); }
quad __floatunsitf(unsigned n) { return __floatunditf(n); }
quad __floatditf(long long n) { return from_integer(n < 0, (struct wide){n, n >> 63}); }
quad __floatsitf(int n) { return __floatditf(n); }

// Out of range, the result is the limit that has the same sign.
static struct wide to_integer(quad a, int width, int is_signed) {
    struct unpacked x = take_apart(bits(a));
    if (x.negative && !is_signed) return widen(0);
    struct wide size;
    if (x.exponent + QUAD_PRECISION > width - is_signed)
        size = minus(shift_left(widen(1), width - is_signed), widen(!x.negative));
    else if (x.exponent < 0) size = shift_right(x.mantissa, -x.exponent);
    else size = shift_left(x.mantissa, x.exponent);
    return x.negative ? minus(widen(0), size) : size;
}

int __fixtfsi(quad a) { return to_integer(a, 32, 1).low; }
unsigned __fixunstfsi(quad a) { return to_integer(a, 32, 0).low; }
long long __fixtfdi(quad a) { return to_integer(a, 64, 1).low; }
unsigned long long __fixunstfdi(quad a) { return to_integer(a, 64, 0).low; }

#ifdef __SIZEOF_INT128__
static unsigned __int128 joined(struct wide n) { return (unsigned __int128)n.high << 64 | n.low; }

quad __floatuntitf(unsigned __int128 n) { return from_integer(0, (struct wide){n, n >> 64}); }
quad __floattitf(__int128 n) { return from_integer(n < 0, (struct wide){n, n >> 64}); }
__int128 __fixtfti(quad a) { return joined(to_integer(a, 128, 1)); }
unsigned __int128 __fixunstfti(quad a) { return joined(to_integer(a, 128, 0)); }
#endif

union float_bits {
    float value;
    unsigned bits;
};

static quad extend(struct unpacked x) {
    if (x.kind == FINITE) return number(put_together(x.negative, x.mantissa, x.exponent));
    return number(x.kind == INFINITE ? with_sign(infinity, x.negative) : quiet_nan);
}

static struct unpacked for_rounding(quad a) { return take_apart(is_nan(bits(a)) ? quiet_nan : bits(a)); }

quad __extendsftf2(float x) { return extend(decode(widen((union float_bits){.value = x}.bits), 24, 8)); }
quad __extenddftf2(double x) { return extend(decode(widen(bits_of(x)), 53, 11)); }
quad __extendxftf2(long double x) { return extend(unpack(x)); }

float __trunctfsf2(quad a) { return (union float_bits){.bits = encode(for_rounding(a), 24, 8).low}.value; }
double __trunctfdf2(quad a) { return from_bits(encode(for_rounding(a), 53, 11).low); }
long double __trunctfxf2(quad a) { return pack(for_rounding(a)); }
