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

// A length modifier of printf or scanf. `size` is that of the integer that it stands for.
struct length {
    int size;
    // Whether `l` makes a float a double and a character a wide one; whether `L` is given.
    _Bool is_long, is_long_double;
};

// Reads it, if there is one, and returns what follows.
static inline const char *parse_length(const char *format, struct length *length) {
    *length = (struct length){sizeof(int)};
    for (; *format == 'h' && length->size > 1; format++) length->size /= 2;
    for (; *format == 'l' || *format == 'z' || *format == 'j' || *format == 't'; format++) {
        length->size = length->is_long || *format == 'j' ? 8 : sizeof(long);
        length->is_long = 1;
    }
    // With an integer, these are old spellings of "ll".
    if (*format == 'L' || *format == 'q') *length = (struct length){8, 1, 1}, format++;
    return format;
}

// Whether this conversion of printf or scanf is of a float.
static inline int is_float_letter(char letter) {
    letter |= 32;
    return letter == 'a' || (letter >= 'e' && letter <= 'g');
}

#endif
