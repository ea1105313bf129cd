// The conversions %a, %e, %f and %g, for the file that includes this. That file first defines the
// type `real` and MAX_LIMBS, and later the two functions that are only declared here.
//
// A float is an integer times a power of two, so its decimal expansion is finite. All of it is
// computed, and then rounded as text, ties to even.

#include <kempe/format.h>

enum { LIMB_BASE = 1000000000, LIMB_DIGITS = 9 };

// The value 0.DIGITS times 10 to the `point`. Zero has no digits, and no other ends in '0'.
struct decimal {
    char *digits;
    long count, point;
    char storage[MAX_LIMBS * LIMB_DIGITS];
};

// Stores the limbs of an integer that, times 2 to the `*exponent`, is the magnitude of `value`, and
// returns how many they are.
static int to_limbs(real value, unsigned *limbs, int *exponent);
// Rounds for %a. Sets the digits after the point, and returns the binary exponent.
static int round_hexadecimal(struct printer *printer, struct decimal *number, real value,
                             long *decimals);

static void trim_zeros(struct decimal *number) {
    while (number->count > 0 && number->digits[number->count - 1] == '0') number->count--;
}

static void expand(struct decimal *number, real value) {
    unsigned limbs[MAX_LIMBS];
    int exponent, length = to_limbs(value, limbs, &exponent);

    // Dividing by two is multiplying by five and moving the point.
    unsigned base = exponent < 0 ? 5 : 2;
    for (int remaining = exponent < 0 ? -exponent : exponent; remaining > 0;) {
        unsigned long long factor = 1, carry = 0;
        for (; remaining > 0 && factor < LIMB_BASE; remaining--) factor *= base;
        for (int i = 0; i < length || carry; i++) {
            if (i == length) limbs[length++] = 0;
            carry += limbs[i] * factor;
            limbs[i] = carry % LIMB_BASE;
            carry /= LIMB_BASE;
        }
    }

    char *end = number->storage + sizeof number->storage, *start = end;
    for (int i = 0; i < length; i++) {
        unsigned limb = limbs[i];
        for (int j = 0; j < LIMB_DIGITS && (limb || i + 1 < length); j++, limb /= 10)
            *--start = (char)('0' + limb % 10);
    }
    number->digits = start;
    number->count = end - start;
    number->point = length == 0 ? 1 : number->count + (exponent < 0 ? exponent : 0);
    trim_zeros(number);
}

static void round_to(struct decimal *number, long kept) {
    if (kept >= number->count) return;
    char *digits = number->digits;
    int up = kept >= 0 && digits[kept] >= '5';
    if (up && digits[kept] == '5' && kept + 1 == number->count)
        up = kept > 0 && digits[kept - 1] % 2;
    if (up) {
        while (kept > 0 && digits[kept - 1] == '9') kept--;
        if (kept == 0) {
            digits[kept++] = '0';
            number->point++;
        }
        digits[kept - 1]++;
    }
    number->count = kept < 0 ? 0 : kept;
    trim_zeros(number);
}

// Prints `count` digits from position `from`, with zeros wherever the number has none.
static void print_digits(struct printer *printer, struct decimal *number, long from, long count) {
    long zeros = from >= 0 ? 0 : -from < count ? -from : count;
    __kempe_print_repeated(printer, '0', zeros);
    from += zeros;
    count -= zeros;
    long stored = number->count - from < count ? number->count - from : count;
    if (stored > 0) __kempe_print(printer, number->digits + from, stored);
    __kempe_print_repeated(printer, '0', stored > 0 ? count - stored : count);
}

// Writes a letter, a sign and at least `width` digits so that they stop at `end`.
static char *write_exponent(char *end, char letter, int exponent, int width) {
    for (int rest = exponent < 0 ? -exponent : exponent; width-- > 0 || rest; rest /= 10)
        *--end = (char)('0' + rest % 10);
    *--end = exponent < 0 ? '-' : '+';
    *--end = letter;
    return end;
}

// Rounds for %e, %f or %g. Sets the digits after the point; returns whether to show an exponent.
static int round_decimal(struct printer *printer, struct decimal *number, long *decimals) {
    int style = printer->letter | 32;
    long precision = printer->precision < 0 ? 6 : printer->precision;
    if (style != 'g') {
        round_to(number, precision + (style == 'e' ? 1 : number->point));
        *decimals = precision;
        return style == 'e';
    }
    if (precision == 0) precision = 1;
    round_to(number, precision);
    int scientific = number->point < -3 || number->point > precision;
    long shown = printer->flags & ALTERNATE ? precision : number->count;
    long whole = scientific ? 1 : number->point;
    *decimals = shown > whole ? shown - whole : 0;
    return scientific;
}

static void print_real(struct printer *printer, real value, int negative, int is_finite,
                       int is_nan) {
    char sign = sign_character(printer, negative);
    int upper = printer->letter < 'a';
    struct decimal number;
    char suffix_buffer[8], *suffix_end = suffix_buffer + sizeof suffix_buffer, *suffix = suffix_end;
    const char *prefix = NULL;
    // The number of digits before and after the point.
    long whole = 1, decimals = 0;

    if (!is_finite) {
        printer->flags &= ~(ZERO_PAD | ALTERNATE);
        number.digits = is_nan ? (upper ? "NAN" : "nan") : (upper ? "INF" : "inf");
        number.count = whole = 3;
    } else if ((printer->letter | 32) == 'a') {
        int exponent = round_hexadecimal(printer, &number, value, &decimals);
        prefix = upper ? "0X" : "0x";
        suffix = write_exponent(suffix_end, upper ? 'P' : 'p', exponent, 1);
    } else {
        expand(&number, value);
        if (round_decimal(printer, &number, &decimals))
            suffix = write_exponent(suffix_end, upper ? 'E' : 'e', (int)number.point - 1, 2);
        else
            whole = number.point;
    }

    long shown_whole = whole > 0 ? whole : 1;
    int has_point = decimals > 0 || printer->flags & ALTERNATE;
    long length = shown_whole + has_point + decimals + (suffix_end - suffix);
    long padding = __kempe_open_field(printer, sign, prefix, length);
    print_digits(printer, &number, whole - shown_whole, shown_whole);
    __kempe_print(printer, ".", has_point);
    print_digits(printer, &number, whole, decimals);
    __kempe_print(printer, suffix, suffix_end - suffix);
    __kempe_print_repeated(printer, ' ', padding);
}
