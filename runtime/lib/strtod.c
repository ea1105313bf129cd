// Provides: strtod strtof atof

// Short decimals take one exact operation in floating point. Any other is a ratio of two big
// integers, whose quotient is computed to 64 bits and then rounded once.

#include <errno.h>
#include <kempe/bits.h>
#include <kempe/digit.h>
#include <stdlib.h>

// No boundary between two doubles has more than 768 digits, so later ones only break ties.
enum { MAX_DIGITS = 780, MAX_LIMBS = 90, HUGE_EXPONENT = 1000000000 };

struct format {
    int precision, min_exponent, max_exponent;
    // Ten to this power is exact.
    int exact_power;
};

static const struct format double_format = {53, -1022, 1023, 22};
static const struct format float_format = {24, -126, 127, 10};

struct big {
    int length;
    unsigned limbs[MAX_LIMBS];
};

static void multiply_add(struct big *number, unsigned factor, unsigned long carry) {
    for (int i = 0; i < number->length; i++) {
        carry += (unsigned long)number->limbs[i] * factor;
        number->limbs[i] = (unsigned)carry;
        carry >>= 32;
    }
    if (carry) number->limbs[number->length++] = (unsigned)carry;
}

static void multiply_by_power(struct big *number, unsigned base, long power) {
    while (power > 0) {
        unsigned factor = 1;
        for (; power > 0 && factor < 1 << 29; power--) factor *= base;
        multiply_add(number, factor, 0);
    }
}

static int bit_length(const struct big *number) {
    return 32 * number->length + 32 - __builtin_clzl(number->limbs[number->length - 1]);
}

static int is_less(const struct big *a, const struct big *b) {
    if (a->length != b->length) return a->length < b->length;
    int i = a->length - 1;
    while (i > 0 && a->limbs[i] == b->limbs[i]) i--;
    return a->limbs[i] < b->limbs[i];
}

static void subtract(struct big *a, const struct big *b) {
    long borrow = 0;
    for (int i = 0; i < a->length; i++) {
        borrow += (long)a->limbs[i] - (i < b->length ? b->limbs[i] : 0);
        a->limbs[i] = (unsigned)borrow;
        borrow >>= 32;
    }
    while (a->length > 0 && a->limbs[a->length - 1] == 0) a->length--;
}

static double out_of_range(double result) {
    errno = ERANGE;
    return result;
}

// Rounds `mantissa` times 2 to the `exponent`. The lowest bit stands for all that did not fit.
static double round_binary(unsigned long mantissa, long exponent, const struct format *format) {
    if (mantissa == 0) return 0;
    int zeros = __builtin_clzl(mantissa);
    mantissa <<= zeros;
    long top = exponent + 63 - zeros;
    long missing = top < format->min_exponent ? format->min_exponent - top : 0;
    long kept = format->precision - missing;
    if (kept < 0) return out_of_range(0);
    unsigned long rounded = kept ? mantissa >> (64 - kept) : 0, rest = mantissa << kept;
    rounded += rest > SIGN_BIT || (rest == SIGN_BIT && rounded % 2);
    if (top + (long)(rounded >> kept) > format->max_exponent) return out_of_range(__builtin_inf());
    int scale = (int)(top + 1 - kept);
    double result = (double)(long)rounded * power_of_two(scale / 2);
    result *= power_of_two(scale - scale / 2);
    return missing && rest ? out_of_range(result) : result;
}

// Rounds `numerator` times 10 to the `power`.
static double round_decimal(struct big *numerator, long power, const struct format *format) {
    unsigned long small = numerator->limbs[0];
    if (numerator->length == 2) small |= (unsigned long)numerator->limbs[1] << 32;
    long magnitude = power < 0 ? -power : power;
    if (numerator->length <= 2 && small >> format->precision == 0 &&
        magnitude <= format->exact_power) {
        // Rounding this again to float is harmless: a double has over twice the precision.
        double scale = 1;
        while (magnitude-- > 0) scale *= 10;
        return power < 0 ? (double)(long)small / scale : (double)(long)small * scale;
    }

    struct big denominator;
    denominator.length = denominator.limbs[0] = 1;
    multiply_by_power(power < 0 ? &denominator : numerator, 5, magnitude);
    int excess = bit_length(numerator) - bit_length(&denominator);
    multiply_by_power(numerator, 2, -excess);
    multiply_by_power(&denominator, 2, excess);
    unsigned long quotient = 0;
    for (int i = 0; i < 64; i++) {
        int fits = !is_less(numerator, &denominator);
        if (fits) subtract(numerator, &denominator);
        quotient = quotient * 2 + fits;
        multiply_add(numerator, 2, 0);
    }
    return round_binary(quotient | (numerator->length != 0), power + excess - 63, format);
}

// Reads an exponent that starts with `letter`, if there is one.
static long parse_exponent(const char **cursor, char letter) {
    const char *next = *cursor;
    if ((*next++ | 32) != letter) return 0;
    int negative = *next == '-';
    if (*next == '-' || *next == '+') next++;
    long value = 0;
    for (; digit_value(*next) < 10; *cursor = ++next)
        if (value < HUGE_EXPONENT) value = value * 10 + (*next - '0');
    return negative ? -value : value;
}

static double parse_hexadecimal(const char **cursor, const struct format *format) {
    unsigned long mantissa = 0;
    long exponent = 0;
    for (int after_point = 0;; ++*cursor) {
        int digit = digit_value(**cursor);
        if (**cursor == '.' && !after_point) {
            after_point = 1;
        } else if (digit >= 16) {
            break;
        } else if (mantissa >> 60 == 0) {
            mantissa = mantissa * 16 + digit;
            exponent -= 4 * after_point;
        } else {
            mantissa |= digit != 0;
            exponent += 4 * !after_point;
        }
    }
    return round_binary(mantissa, exponent + parse_exponent(cursor, 'p'), format);
}

static double parse_decimal(const char **cursor, const struct format *format) {
    struct big digits;
    digits.length = 0;
    long count = 0, power = 0;
    for (int after_point = 0;; ++*cursor) {
        int digit = digit_value(**cursor);
        if (**cursor == '.' && !after_point) {
            after_point = 1;
        } else if (digit >= 10) {
            break;
        } else if (count < MAX_DIGITS) {
            multiply_add(&digits, 10, digit);
            count += digits.length != 0;
            power -= after_point;
        } else {
            digits.limbs[0] |= digit != 0;
            power += !after_point;
        }
    }
    power += parse_exponent(cursor, 'e');
    if (count == 0) return 0;
    if (count + power > 310) return out_of_range(__builtin_inf());
    if (count + power < -325) return out_of_range(0);
    return round_decimal(&digits, power, format);
}

// Skips a word, in either case, if all of it is there.
static int skip_word(const char **cursor, const char *word) {
    const char *next = *cursor;
    for (; *word; word++)
        if ((*next++ | 32) != *word) return 0;
    *cursor = next;
    return 1;
}

static void skip_nan_payload(const char **cursor) {
    if (**cursor != '(') return;
    const char *next = *cursor + 1;
    while (digit_value(*next) < 36 || *next == '_') next++;
    if (*next == ')') *cursor = next + 1;
}

static int starts_number(const char *text, int base) {
    return digit_value(text[*text == '.']) < base;
}

static double parse(const char *text, char **end, const struct format *format) {
    const char *next = text;
    while (is_space(*next)) next++;
    int negative = *next == '-';
    if (*next == '-' || *next == '+') next++;
    double value = 0;
    if (next[0] == '0' && (next[1] | 32) == 'x' && starts_number(next + 2, 16)) {
        next += 2;
        value = parse_hexadecimal(&next, format);
    } else if (starts_number(next, 10)) {
        value = parse_decimal(&next, format);
    } else if (skip_word(&next, "infinity") || skip_word(&next, "inf")) {
        value = __builtin_inf();
    } else if (skip_word(&next, "nan")) {
        skip_nan_payload(&next);
        value = __builtin_nanf("");
    } else {
        next = text;
        negative = 0;
    }
    if (end) *end = (char *)next;
    return negative ? -value : value;
}

double strtod(const char *text, char **end) {
    return parse(text, end, &double_format);
}

float strtof(const char *text, char **end) {
    return (float)parse(text, end, &float_format);
}

double atof(const char *text) {
    return strtod(text, NULL);
}
