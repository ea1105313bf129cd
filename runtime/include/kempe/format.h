#ifndef _KEMPE_FORMAT_H
#define _KEMPE_FORMAT_H

// What the parts of printf share. Internal to the library.

#include <stdio.h>

enum { LEFT_ALIGN = 1, ZERO_PAD = 2, PLUS_SIGN = 4, SPACE_SIGN = 8, ALTERNATE = 16 };

// The state of one call, and its current conversion.
struct printer {
    FILE *stream;
    size_t count;
    int failed;
    int flags;
    int width;
    // Negative if none is given.
    int precision;
    int letter;
};

void __kempe_print(struct printer *printer, const char *text, size_t length);
void __kempe_print_repeated(struct printer *printer, char c, long count);
// Prints what precedes a body of `length` bytes: padding, a sign (or 0) and a two-letter prefix (or
// null). Returns how many spaces must follow the body.
long __kempe_open_field(struct printer *printer, char sign, const char *prefix, long length);
// These return 0 if the program was linked without the code for them.
int __kempe_print_float(struct printer *printer, double value);
// Takes the next argument, and prints it unless `printer` is null.
int __kempe_print_long_float(struct printer *printer, __builtin_va_list *arguments);

static inline char sign_character(const struct printer *printer, int negative) {
    if (negative) return '-';
    return printer->flags & PLUS_SIGN ? '+' : printer->flags & SPACE_SIGN ? ' ' : 0;
}

#endif
