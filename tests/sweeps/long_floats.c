// Each operation on `long double`, or with `QUAD` on `_Float128`. The output depends on the format,
// so it is compared with that of gcc, libgcc and glibc.

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "digest.h"

#ifdef QUAD
typedef _Float128 real;
enum { IS_X87 = 0 };
#else
typedef long double real;
enum { IS_X87 = LDBL_MANT_DIG == 64 };
#endif

union bits {
    real value;
    unsigned long words[2];
};

static real operand(void) {
    // The ends of the range, and those of the integers, floats and doubles.
    static const int centres[] = {-16383, -16330, -16270, -8191, -1074, -1022, -149, -126, 0, 0, 0,
                                  0, 31, 63, 63, 112, 127, 1023, 8191, 16384};
    int exponent = 16383 + centres[next() % (sizeof centres / sizeof *centres)];
    int spread = next() % 4 ? 2 : 60;
    exponent += (int)(next() % (2 * spread + 1)) - spread;
    unsigned long biased = exponent < 0 ? 0 : exponent > 0x7fff ? 0x7fff : exponent;
    unsigned long top = biased | (next() & 0x8000);
    union bits x;
    x.words[0] = pattern();
    if (IS_X87) {
        x.words[0] = x.words[0] >> 1 | (unsigned long)(biased != 0) << 63;
        x.words[1] = top;
    } else {
        x.words[1] = top << 48 | pattern() >> 16;
    }
    return x.value;
}

static void note_real(real value) {
    union bits x = {value};
    if (value != value) x.words[0] = x.words[1] = 1;
    note(x.words[0]);
    note(IS_X87 ? x.words[1] & 0xffff : x.words[1]);
}

static char text[17000];

static void note_printed(const char *format, real value) {
    note(snprintf(text, sizeof text, format, (int)(next() % 45) - 3, value));
    for (char *c = text; *c; c++) note(*c);
}

static void note_parsed(const char *format, int precision, real value) {
    char *end;
    snprintf(text, sizeof text, format, precision, value);
    note_real(strtold(text, &end));
    note(end - text);
}

static void note_scanned(real value) {
    real scanned = 0;
    snprintf(text, sizeof text, "%3$d %2$.25Lg %1$d", 1, value, 3);
    note(sscanf(text, "3 %Lf 1", &scanned));
    note_real(scanned);
}

// A point half way between two long doubles, or next to one.
static void note_boundary(void) {
    int exponent = next() % 2 ? -16400 - (int)(next() % 110) : (int)(next() % 32800) - 16400;
    unsigned long high = pattern(), low = pattern();
    snprintf(text, sizeof text, "0x1.%016lx%016lx%dp%d", high, low, (int)(next() % 2), exponent);
    note_real(strtold(text, NULL));
}

static void note_range_error(const char *number) {
    errno = 0;
    note_real(strtold(number, NULL));
    note(errno);
}

int main(void) {
    SWEEP(1, note_real(x + y));
    SWEEP(1, note_real(x - y));
    SWEEP(1, note_real(x * y));
    SWEEP(1, note_real(x / y));
    SWEEP(4, note_real(x - x); note_real(x + x); note_real(x / x); note_real(-x));
    SWEEP(4, if (n % 4 == 0) y = x; note(x == y); note(x != y); note(x < y));
    SWEEP(4, if (n % 4 == 0) y = x; note(x <= y); note(x > y); note(x >= y));
    SWEEP(4, note_real((long)n); note_real(n); note_real((int)n); note_real((unsigned)n));
    SWEEP(2, note_double((double)x); note_real((double)x));
    SWEEP(2, note_double((float)x); note_real((float)x));
    SWEEP(4, if (x > -0x1p31L - 1 && x < 0x1p31L) note((int)x));
    SWEEP(4, if (x > -1 && x < 0x1p32L) note((unsigned)x));
    SWEEP(4, if (x >= -0x1p63L && x < 0x1p63L) note((long)x));
    SWEEP(4, if (x > -1 && x < 0x1p64L) note((unsigned long)x));
    SWEEP(4, unsigned __int128 wide = wide_pattern(); note_real(wide); note_real((__int128)wide));
    SWEEP(4, if (x > -1 && x < 0x1p128L) note_wide(x); if (y > -0x1p127L && y < 0x1p127L) note_wide((__int128)y));
#ifdef QUAD
    SWEEP(2, note_real((long double)x); note_real(x * 0.1L); note(!x); note(!__builtin_signbit(x)));
    SWEEP(40, _Float128 _Complex z = __builtin_complex((real)n, (real)1) * 3.0i; z = z * z / 2.0i; note_real(__real__ z));
    return 0;
#endif
    SWEEP(10, note(fpclassify(x)); note(!signbit(x)); note(!isinf(x)); note(!isnan(x)));
    SWEEP(10, note_real(fabsl(x)); note_real(copysignl(x, y)));
    SWEEP(10, note_real(truncl(x)); note_real(floorl(x)); note_real(ceill(x)));
    SWEEP(10, note_real(roundl(x)); note_real(rintl(x)));
    SWEEP(10, note_real(modfl(x, &y)); note_real(y));
    SWEEP(10, note_real(frexpl(x, &k)); note(isfinite(x) ? k : 0));
    SWEEP(10, note_real(ldexpl(x, (int)(n % 300) - 150)));
    SWEEP(10, note_real(sqrtl(x)));
    // The rest would take an interpreter minutes.
    if (ROUNDS < 1000) return 0;
    SWEEP(40, note_real(fmodl(x, y)));
    SWEEP(10, note_printed("%.*La", x); note_printed("%#30.*LA", y));
    SWEEP(200, note_printed("%.*Le", x); note_printed("%+.*Lg", y));
    SWEEP(200, note_printed("%.*Lf", x));
    SWEEP(200, note_parsed("%.*Le", (int)(n % 45), x));
    SWEEP(10, note_parsed("%.*La", (int)(n % 30), x); note_boundary());
    SWEEP(200, note_scanned(x));
    SWEEP(ROUNDS + 1, note_parsed("%.*Le", 12000, 2 * LDBL_MIN - LDBL_TRUE_MIN));
    SWEEP(ROUNDS + 1, note_range_error("1e4933"); note_range_error("1e4932"));
    SWEEP(ROUNDS + 1, note_range_error("1e-4940"); note_range_error("0x1p-16400"));
    SWEEP(ROUNDS + 1, note_range_error("1e-4966"); note_range_error("1e-9999"));
    return 0;
}
