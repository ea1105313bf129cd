// Provides: __addtf3 __subtf3 __multf3 __divtf3
// Provides: __eqtf2 __netf2 __lttf2 __letf2 __gttf2 __getf2 __unordtf2
// Provides: __floatsitf __floatunsitf __floatditf __floatunditf __floattitf __floatuntitf
// Provides: __fixtfsi __fixunstfsi __fixtfdi __fixunstfdi __fixtfti __fixunstfti
// Provides: __extendsftf2 __extenddftf2 __trunctfsf2 __trunctfdf2

// What the compiler calls where `long double` is binary128, under libgcc's names. A pair of words
// is passed just as that type is. Results are rounded to nearest, and raise no exception.

#if __LDBL_MANT_DIG__ == 113

#include <kempe/bits.h>
#include <kempe/wide.h>

enum { PRECISION = 113, EXPONENT_BITS = 15, UNORDERED = 2 };

static const struct wide infinity = {0, 0x7fffUL << 48}, quiet_nan = {0, 0xffffUL << 47};

static inline struct unpacked unpack(struct wide x) { return decode(x, PRECISION, EXPONENT_BITS); }

static struct wide pack(int negative, struct wide mantissa, long exponent) {
    struct unpacked x = {mantissa, exponent, negative, FINITE};
    return encode(x, PRECISION, EXPONENT_BITS);
}

static struct wide magnitude(struct wide x) { return (struct wide){x.low, x.high & ~SIGN_BIT}; }

static struct wide with_sign(struct wide x, int negative) {
    return (struct wide){x.low, x.high | (unsigned long)negative << 63};
}

static int is_nan(struct wide x) { return is_below(infinity, magnitude(x)); }

struct wide __addtf3(struct wide a, struct wide b) {
    // As many as leave room for a carry. Bits are lost only where at most one can cancel.
    enum { GUARD_BITS = 127 - PRECISION };
    int swaps = is_below(magnitude(a), magnitude(b));
    struct wide larger = swaps ? b : a;
    struct unpacked x = unpack(larger), y = unpack(swaps ? a : b);
    int subtracts = x.negative != y.negative;
    if (x.kind == NOT_A_NUMBER || (y.kind == INFINITE && subtracts)) return quiet_nan;
    if (x.kind == INFINITE) return larger;
    struct wide first = shift_left(x.mantissa, GUARD_BITS);
    struct wide second = shift_left(y.mantissa, GUARD_BITS);
    second = shift_right_sticky(second, x.exponent - y.exponent);
    struct wide sum = subtracts ? minus(first, second) : plus(first, second);
    return pack(x.negative && !(subtracts && is_zero(sum)), sum, x.exponent - GUARD_BITS);
}

struct wide __subtf3(struct wide a, struct wide b) {
    return __addtf3(a, (struct wide){b.low, b.high ^ SIGN_BIT});
}

struct wide __multf3(struct wide a, struct wide b) {
    struct unpacked x = unpack(a), y = unpack(b);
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
    return pack(negative, top, x.exponent + y.exponent + 128);
}

// Long division. Each digit is guessed from the leading bits, at most two too low.
struct wide __divtf3(struct wide a, struct wide b) {
    enum { DIGITS = 4, DIGIT_BITS = 29, UNSEEN_BITS = PRECISION + 1 - 64 };
    struct unpacked x = unpack(a), y = unpack(b);
    int negative = x.negative != y.negative;
    if (x.kind == NOT_A_NUMBER || y.kind == NOT_A_NUMBER) return quiet_nan;
    int overflows = x.kind == INFINITE || is_zero_float(y);
    int vanishes = y.kind == INFINITE || is_zero_float(x);
    if (overflows) return vanishes ? quiet_nan : with_sign(infinity, negative);
    if (vanishes) return with_sign(widen(0), negative);
    x = normalize(x, PRECISION), y = normalize(y, PRECISION);
    struct wide rest = x.mantissa, divisor = y.mantissa, quotient = widen(0);
    unsigned long leading = shift_right(divisor, UNSEEN_BITS + DIGIT_BITS).low + 1;
    for (int i = 0; i < DIGITS; i++) {
        unsigned long digit = shift_right(rest, UNSEEN_BITS).low / leading;
        // Both terms overflow, but their difference does not.
        struct wide taken = product(divisor.low, digit);
        taken.high += divisor.high * digit;
        rest = minus(shift_left(rest, DIGIT_BITS), taken);
        for (; !is_below(rest, divisor); digit++) rest = minus(rest, divisor);
        quotient = plus(shift_left(quotient, DIGIT_BITS), widen(digit));
    }
    quotient.low |= !is_zero(rest);
    return pack(negative, quotient, x.exponent - y.exponent - DIGITS * DIGIT_BITS);
}

static long compare(struct wide a, struct wide b, long if_unordered) {
    if (is_nan(a) || is_nan(b)) return if_unordered;
    if (is_zero(magnitude(a)) && is_zero(magnitude(b))) return 0;
    long order = (a.high ^ b.high) & SIGN_BIT ? 1 : is_below(b, a) - is_below(a, b);
    return a.high & SIGN_BIT ? -order : order;
}

long __eqtf2(struct wide a, struct wide b) { return compare(a, b, UNORDERED); }
long __netf2(struct wide a, struct wide b) { return compare(a, b, UNORDERED); }
long __lttf2(struct wide a, struct wide b) { return compare(a, b, UNORDERED); }
long __letf2(struct wide a, struct wide b) { return compare(a, b, UNORDERED); }
long __gttf2(struct wide a, struct wide b) { return compare(a, b, -UNORDERED); }
long __getf2(struct wide a, struct wide b) { return compare(a, b, -UNORDERED); }
long __unordtf2(struct wide a, struct wide b) { return is_nan(a) || is_nan(b); }

struct wide __floatuntitf(struct wide n) { return pack(0, n, 0); }
struct wide __floatunditf(unsigned long n) { return pack(0, widen(n), 0); }
struct wide __floatunsitf(unsigned n) { return __floatunditf(n); }

struct wide __floattitf(struct wide n) {
    return n.high & SIGN_BIT ? pack(1, minus(widen(0), n), 0) : pack(0, n, 0);
}

struct wide __floatditf(long n) { return __floattitf((struct wide){n, n >> 63}); }
struct wide __floatsitf(int n) { return __floatditf(n); }

// Out of range, the result is the limit that has the same sign.
static struct wide to_integer(struct wide a, int width, int is_signed) {
    struct unpacked x = unpack(a);
    if (x.negative && !is_signed) return widen(0);
    struct wide size;
    if (x.exponent + PRECISION > width - is_signed)
        size = minus(shift_left(widen(1), width - is_signed), widen(!x.negative));
    else if (x.exponent < 0) size = shift_right(x.mantissa, -x.exponent);
    else size = shift_left(x.mantissa, x.exponent);
    return x.negative ? minus(widen(0), size) : size;
}

int __fixtfsi(struct wide a) { return (int)to_integer(a, 32, 1).low; }
unsigned __fixunstfsi(struct wide a) { return (unsigned)to_integer(a, 32, 0).low; }
long __fixtfdi(struct wide a) { return (long)to_integer(a, 64, 1).low; }
unsigned long __fixunstfdi(struct wide a) { return to_integer(a, 64, 0).low; }
struct wide __fixtfti(struct wide a) { return to_integer(a, 128, 1); }
struct wide __fixunstfti(struct wide a) { return to_integer(a, 128, 0); }

union float_bits {
    float value;
    unsigned bits;
};

static struct wide extend(struct unpacked x) {
    if (x.kind == FINITE) return pack(x.negative, x.mantissa, x.exponent);
    return x.kind == INFINITE ? with_sign(infinity, x.negative) : quiet_nan;
}

struct wide __extendsftf2(float x) {
    return extend(decode(widen((union float_bits){.value = x}.bits), 24, 8));
}

struct wide __extenddftf2(double x) { return extend(decode(widen(bits_of(x)), 53, 11)); }

float __trunctfsf2(struct wide a) {
    unsigned bits = (unsigned)encode(unpack(is_nan(a) ? quiet_nan : a), 24, 8).low;
    return (union float_bits){.bits = bits}.value;
}

double __trunctfdf2(struct wide a) {
    return from_bits(encode(unpack(is_nan(a) ? quiet_nan : a), 53, 11).low);
}

#endif
