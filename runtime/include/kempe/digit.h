#ifndef _KEMPE_DIGIT_H
#define _KEMPE_DIGIT_H

// Reading numbers. Internal to the library.

static inline int is_space(int c) {
    return c == ' ' || (unsigned)c - '\t' < 5;
}

// The value of a digit in any base up to 36, or 36 for anything else.
static inline int digit_value(int c) {
    if ((unsigned)c - '0' < 10) return c - '0';
    if ((unsigned)(c | 32) - 'a' < 26) return (c | 32) - 'a' + 10;
    return 36;
}

// Whether this conversion of printf or scanf is of a float.
static inline int is_float_letter(char letter) {
    letter |= 32;
    return letter == 'a' || (letter >= 'e' && letter <= 'g');
}

#endif
