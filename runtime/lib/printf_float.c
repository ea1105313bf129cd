// Provides: __kempe_print_float

#include <kempe/bits.h>

typedef double real;
// The longest expansion has 767 digits.
enum { MAX_LIMBS = 86 };

#include <kempe/print_real.h>

static int to_limbs(double value, unsigned *limbs, int *exponent) {
    unsigned long long mantissa = decompose(value, exponent);
    int length = 0;
    if (mantissa == 0) *exponent = 0;
    for (; *exponent < 0 && mantissa % 2 == 0; ++*exponent) mantissa /= 2;
    for (; mantissa; mantissa /= LIMB_BASE) limbs[length++] = mantissa % LIMB_BASE;
    return length;
}

static int round_hexadecimal(struct printer *printer, struct decimal *number, double value,
                             long *decimals) {
    enum { FRACTION_DIGITS = 13 };
    int exponent;
    unsigned long long mantissa = decompose(value, &exponent);
    if (printer->precision >= 0 && printer->precision < FRACTION_DIGITS) {
        unsigned long long unit = 1ULL << 4 * (FRACTION_DIGITS - printer->precision);
        mantissa = (mantissa + unit / 2 - !(mantissa & unit)) & -unit;
    }
    const char *digits = printer->letter == 'a' ? "0123456789abcdef" : "0123456789ABCDEF";
    number->digits = number->storage;
    number->count = 1 + FRACTION_DIGITS;
    for (int i = FRACTION_DIGITS; i >= 0; i--, mantissa /= 16)
        number->digits[i] = digits[mantissa % 16];
    trim_zeros(number);
    *decimals = printer->precision >= 0 ? printer->precision : number->count - (value != 0);
    return value == 0 ? 0 : exponent + 52;
}

int __kempe_print_float(struct printer *printer, double value) {
    print_real(printer, value, bits_of(value) >> 63, exponent_of(value) != 1024, value != value);
    return 1;
}
