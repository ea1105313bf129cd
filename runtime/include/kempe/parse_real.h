// The syntax of strtod, and big integers, for the file that includes this. That file first defines
// the type `real` and the limits, and later the function that is only declared here.

#include <errno.h>
#include <kempe/digit.h>

enum { HUGE_EXPONENT = __SIZEOF_LONG__ == 8 ? 1000000000 : 100000000, MAX_HEXADECIMAL_DIGITS = 32 };

struct format;

struct big {
    int length;
    unsigned limbs[MAX_LIMBS];
};

static void multiply_add(struct big *number, unsigned factor, unsigned long long carry) {
    for (int i = 0; i < number->length; i++) {
        carry += (unsigned long long)number->limbs[i] * factor;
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
    return 32 * number->length + 32 - __builtin_clzll(number->limbs[number->length - 1]);
}

static int is_less(const struct big *a, const struct big *b) {
    if (a->length != b->length) return a->length < b->length;
    int i = a->length - 1;
    while (i > 0 && a->limbs[i] == b->limbs[i]) i--;
    return a->limbs[i] < b->limbs[i];
}

static void subtract(struct big *a, const struct big *b) {
    long long borrow = 0;
    for (int i = 0; i < a->length; i++) {
        borrow += (long long)a->limbs[i] - (i < b->length ? b->limbs[i] : 0);
        a->limbs[i] = (unsigned)borrow;
        borrow >>= 32;
    }
    while (a->length > 0 && a->limbs[a->length - 1] == 0) a->length--;
}

// Makes `numerator` times 10 to the `power` a ratio between a half and two, times 2 to the result.
static long make_ratio(struct big *numerator, struct big *denominator, long power) {
    denominator->length = denominator->limbs[0] = 1;
    multiply_by_power(power < 0 ? denominator : numerator, 5, power < 0 ? -power : power);
    int excess = bit_length(numerator) - bit_length(denominator);
    multiply_by_power(numerator, 2, -excess);
    multiply_by_power(denominator, 2, excess);
    return power + excess;
}

// Takes the whole part off such a ratio, and doubles the rest.
static int next_bit(struct big *numerator, const struct big *denominator) {
    int fits = !is_less(numerator, denominator);
    if (fits) subtract(numerator, denominator);
    multiply_add(numerator, 2, 0);
    return fits;
}

// Rounds `numerator` times 10 to the `power` times 2 to the `shift`.
static real round_big(struct big *numerator, long power, long shift, const struct format *format);

static real out_of_range(real result) {
    errno = ERANGE;
    return result;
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

static real parse_digits(const char **cursor, int base, const struct format *format) {
    struct big digits;
    digits.length = 0;
    long count = 0, power = 0;
    for (int after_point = 0;; ++*cursor) {
        int digit = digit_value(**cursor);
        if (**cursor == '.' && !after_point) {
            after_point = 1;
        } else if (digit >= base) {
            break;
        } else if (count < (base == 10 ? MAX_DIGITS : MAX_HEXADECIMAL_DIGITS)) {
            multiply_add(&digits, base, digit);
            count += digits.length != 0;
            power -= after_point;
        } else {
            digits.limbs[0] |= digit != 0;
            power += !after_point;
        }
    }
    long exponent = parse_exponent(cursor, base == 10 ? 'e' : 'p');
    if (count == 0) return 0;
    if (base == 16) return round_big(&digits, 0, 4 * power + exponent, format);
    power += exponent;
    if (count + power > MAX_POWER) return out_of_range(__builtin_inf());
    if (count + power < MIN_POWER) return out_of_range(0);
    return round_big(&digits, power, 0, format);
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

static real parse(const char *text, char **end, const struct format *format) {
    const char *next = text;
    while (is_space(*next)) next++;
    int negative = *next == '-';
    if (*next == '-' || *next == '+') next++;
    real value = 0;
    if (next[0] == '0' && (next[1] | 32) == 'x' && starts_number(next + 2, 16)) {
        next += 2;
        value = parse_digits(&next, 16, format);
    } else if (starts_number(next, 10)) {
        value = parse_digits(&next, 10, format);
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
