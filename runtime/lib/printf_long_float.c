// Provides: __kempe_print_long_float

#include <kempe/long_float.h>
#include <stdarg.h>

typedef struct unpacked real;
// The longest expansion has 11,563 digits.
enum { MAX_LIMBS = 1286 };

#include <kempe/print_real.h>

// Returns the remainder.
static unsigned divide_by_base(struct wide *number) {
    unsigned long long upper = number->high % LIMB_BASE << 32 | number->low >> 32;
    unsigned long long lower = upper % LIMB_BASE << 32 | (unsigned)number->low;
    number->high /= LIMB_BASE;
    number->low = upper / LIMB_BASE << 32 | lower / LIMB_BASE;
    return lower % LIMB_BASE;
}

static int to_limbs(real value, unsigned *limbs, int *exponent) {
    int length = 0;
    *exponent = is_zero(value.mantissa) ? 0 : (int)value.exponent;
    while (!is_zero(value.mantissa)) limbs[length++] = divide_by_base(&value.mantissa);
    return length;
}

// As in glibc, the digit before the point has what bits are left over: all four on the x87.
static int round_hexadecimal(struct printer *printer, struct decimal *number, real value,
                             long *decimals) {
    enum { FRACTION_DIGITS = (PRECISION - 1) / 4 };
    int kept = printer->precision;
    if (kept < 0 || kept > FRACTION_DIGITS) kept = FRACTION_DIGITS;
    int exponent = is_zero(value.mantissa) ? 0 : (int)value.exponent + 4 * FRACTION_DIGITS;
    // With two bits to round by.
    struct wide rest = shift_left(value.mantissa, 2);
    rest = shift_right_sticky(rest, 4 * (FRACTION_DIGITS - kept));
    rest = plus(shift_right(rest, 2), widen((rest.low & 2) && (rest.low & 5)));
    if (shift_right(rest, 4 * kept).low == 16) rest = shift_right(rest, 4), exponent += 4;
    const char *digits = printer->letter == 'a' ? "0123456789abcdef" : "0123456789ABCDEF";
    number->digits = number->storage;
    number->count = 1 + kept;
    for (int i = kept; i >= 0; i--, rest = shift_right(rest, 4))
        number->digits[i] = digits[rest.low % 16];
    trim_zeros(number);
    *decimals = printer->precision >= 0 ? printer->precision : number->count - (number->count > 0);
    return exponent;
}

int __kempe_print_long_float(struct printer *printer, va_list *arguments) {
    struct unpacked x = unpack(va_arg(*arguments, long double));
    if (printer) print_real(printer, x, x.negative, x.kind == FINITE, x.kind == NOT_A_NUMBER);
    return 1;
}
