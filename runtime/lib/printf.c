// Provides: printf fprintf vprintf vfprintf
// Provides: __kempe_print __kempe_print_repeated __kempe_open_field

#include <errno.h>
#include <kempe/digit.h>
#include <kempe/format.h>
#include <kempe/machine.h>
#include <kempe/stream.h>
#include <stdarg.h>

char *strerror(int);

enum { SHORT_TEXT = 16 };

// The arguments of one call.
struct arguments {
    va_list first, next;
    const char *format;
};

void __kempe_print(struct printer *printer, const char *text, size_t length) {
    FILE *stream = printer->stream;
    printer->count += length;
    if (!FOR_SIZE && length <= SHORT_TEXT && stream->__write_end - stream->__write >= SHORT_TEXT) {
        unsigned char *to = stream->__write;
        stream->__write = to + length;
        for (size_t i = 0; i < length; i++) to[i] = text[i];
    } else if (__kempe_put(stream, text, length) != length) {
        printer->failed = 1;
    }
}

void __kempe_print_repeated(struct printer *printer, char c, long count) {
    for (; count > 0; count--) __kempe_print(printer, &c, 1);
}

long __kempe_open_field(struct printer *printer, char sign, const char *prefix, long length) {
    int prefix_length = prefix ? 2 : 0;
    long padding = printer->width - length - prefix_length - (sign != 0);
    int style = printer->flags & (LEFT_ALIGN | ZERO_PAD);
    if (padding > 0 && style == 0) __kempe_print_repeated(printer, ' ', padding);
    if (sign) __kempe_print(printer, &sign, 1);
    if (prefix) __kempe_print(printer, prefix, prefix_length);
    if (padding > 0 && style == ZERO_PAD) __kempe_print_repeated(printer, '0', padding);
    return style & LEFT_ALIGN ? padding : 0;
}

static void print_text(struct printer *printer, const char *text, long length) {
    printer->flags &= ~ZERO_PAD;
    long padding = __kempe_open_field(printer, 0, NULL, length);
    __kempe_print(printer, text, length);
    __kempe_print_repeated(printer, ' ', padding);
}

static void print_string(struct printer *printer, const char *text) {
    size_t limit = (size_t)printer->precision, length = 0;
    if (!text) text = limit < 6 ? "" : "(null)";
    while (length < limit && text[length]) length++;
    print_text(printer, text, length);
}

// The "C" locale has no bytes for characters beyond ASCII.
static char narrow(struct printer *printer, unsigned wide) {
    if (wide > 127) {
        printer->failed = 1;
        errno = EILSEQ;
    }
    return (char)wide;
}

static void print_wide_string(struct printer *printer, const int *text) {
    size_t length = 0;
    while (length < (size_t)printer->precision && text[length]) narrow(printer, text[length++]);
    if (printer->failed) return;
    printer->flags &= ~ZERO_PAD;
    long padding = __kempe_open_field(printer, 0, NULL, length);
    for (size_t i = 0; i < length; i++) __kempe_print_repeated(printer, (char)text[i], 1);
    __kempe_print_repeated(printer, ' ', padding);
}

// Divides by ten, and returns the remainder. A small processor so needs no division routine.
static unsigned take_digit(unsigned long long *value) {
    unsigned long long n = *value, tenth;
    if (HAS_DIVIDE && WORD_BITS == 64) {
        tenth = n / 10;
    } else if (HAS_DIVIDE && !FOR_SIZE && n >> 32 == 0) {
        tenth = (unsigned)n / 10;
    } else {
        // Four fifths are 0.110011... in binary. The sum is short by less than a tenth's unit.
        tenth = (n >> 1) + (n >> 2);
        tenth += tenth >> 4, tenth += tenth >> 8, tenth += tenth >> 16, tenth += tenth >> 32;
        tenth >>= 3;
        tenth += (unsigned)n - (unsigned)tenth * 10 > 9;
    }
    *value = tenth;
    return (unsigned)n - (unsigned)tenth * 10;
}

static void print_integer(struct printer *printer, unsigned long long value, char sign) {
    char buffer[64], *end = buffer + sizeof buffer, *start = end;
    const char *prefix = NULL;
    int letter = printer->letter;
    if (letter == 'x' || letter == 'X') {
        const char *digits = letter == 'x' ? "0123456789abcdef" : "0123456789ABCDEF";
        if (value && printer->flags & ALTERNATE) prefix = letter == 'x' ? "0x" : "0X";
        for (; value; value /= 16) *--start = digits[value % 16];
    } else if (letter == 'b' || letter == 'B') {
        if (value && printer->flags & ALTERNATE) prefix = letter == 'b' ? "0b" : "0B";
        for (; value; value /= 2) *--start = (char)('0' + value % 2);
    } else if (letter == 'o') {
        for (; value; value /= 8) *--start = (char)('0' + value % 8);
    } else {
        while (value) *--start = (char)('0' + take_digit(&value));
    }
    long zeros = (printer->precision < 0 ? 1 : printer->precision) - (end - start);
    if (zeros <= 0) zeros = letter == 'o' && printer->flags & ALTERNATE;
    if (printer->precision >= 0) printer->flags &= ~ZERO_PAD;
    long padding = __kempe_open_field(printer, sign, prefix, zeros + (end - start));
    __kempe_print_repeated(printer, '0', zeros);
    __kempe_print(printer, start, end - start);
    __kempe_print_repeated(printer, ' ', padding);
}

static int flag_of(char c) {
    return c == '-'   ? LEFT_ALIGN
           : c == '0' ? ZERO_PAD
           : c == '+' ? PLUS_SIGN
           : c == ' ' ? SPACE_SIGN
           : c == '#' ? ALTERNATE
                      : 0;
}

static const char *parse_number(const char *format, int *number) {
    unsigned value = 0;
    for (; *format >= '0' && *format <= '9'; format++) {
        value = value > __INT_MAX__ / 10 ? __INT_MAX__ : value * 10 + (*format - '0');
        if (value > __INT_MAX__) value = __INT_MAX__;
    }
    *number = (int)value;
    return format;
}

// Reads the "N$" of a numbered argument. Without one, the position is 0.
static const char *parse_position(const char *format, int *position) {
    const char *end = parse_number(format, position);
    if (*end == '$') return end + 1;
    *position = 0;
    return format;
}

enum type { INTEGER, LONG_LONG, DOUBLE, LONG_DOUBLE };

// What the format prints the argument at `wanted` as. An INTEGER is anything that takes one word.
static enum type type_at(const char *format, int wanted) {
    while (*format) {
        if (*format++ != '%') continue;
        int position;
        format = parse_position(format, &position);
        while (*format && *format != '%' && *format < 'A') format++;
        struct length length;
        format = parse_length(format, &length);
        if (position == wanted) {
            if (is_float_letter(*format)) return length.is_long_double ? LONG_DOUBLE : DOUBLE;
            return length.size == 8 && *format != 'n' ? LONG_LONG : INTEGER;
        }
        format += *format == '%';
    }
    return INTEGER;
}

// Makes the argument at `position` the next.
static void go_to(struct arguments *arguments, int position) {
    if (position == 0) return;
    va_end(arguments->next);
    va_copy(arguments->next, arguments->first);
    for (int passed = 1; passed < position; passed++) {
        enum type type = type_at(arguments->format, passed);
        if (type == LONG_DOUBLE) __kempe_print_long_float(NULL, &arguments->next);
        else if (type == DOUBLE) va_arg(arguments->next, double);
        else if (type == LONG_LONG) va_arg(arguments->next, long long);
        else va_arg(arguments->next, long);
    }
}

static const char *parse_amount(const char *format, int *amount, struct arguments *arguments) {
    if (*format != '*') return parse_number(format, amount);
    int position;
    format = parse_position(format + 1, &position);
    go_to(arguments, position);
    *amount = va_arg(arguments->next, int);
    return format;
}

// Returns whether the letter is known.
static int print_argument(struct printer *printer, struct length length, va_list *arguments) {
    int size = length.size;
    switch (printer->letter) {
    case 'd': case 'i': case 'u': case 'o': case 'x': case 'X': case 'b': case 'B': {
        unsigned long long value = size == 8 ? va_arg(*arguments, long long) : va_arg(*arguments, int);
        int unused_bits = 64 - 8 * size;
        int is_signed = printer->letter == 'd' || printer->letter == 'i';
        value <<= unused_bits;
        int negative = is_signed && (long long)value < 0;
        char sign = is_signed ? sign_character(printer, negative) : 0;
        print_integer(printer, (negative ? -value : value) >> unused_bits, sign);
        return 1;
    }
    case 'p': {
        void *pointer = va_arg(*arguments, void *);
        printer->letter = 'x';
        printer->flags |= ALTERNATE;
        if (pointer) print_integer(printer, (unsigned long)pointer, sign_character(printer, 0));
        else print_text(printer, "(nil)", 5);
        return 1;
    }
    case 'c': {
        int value = va_arg(*arguments, int);
        char c = length.is_long ? narrow(printer, value) : (char)value;
        if (!printer->failed) print_text(printer, &c, 1);
        return 1;
    }
    case 's': {
        const void *text = va_arg(*arguments, const void *);
        if (length.is_long && text) print_wide_string(printer, text);
        else print_string(printer, text);
        return 1;
    }
    case 'a': case 'A': case 'e': case 'E': case 'f': case 'F': case 'g': case 'G':
        if (length.is_long_double) return __kempe_print_long_float(printer, arguments);
        return __kempe_print_float(printer, va_arg(*arguments, double));
    case 'n': {
        char *target = va_arg(*arguments, char *);
        for (size_t count = printer->count; size--; count >>= 8) *target++ = (char)count;
        return 1;
    }
#ifdef __linux__
    case 'm':
        print_string(printer, strerror(errno));
        return 1;
#endif
    case '%':
        __kempe_print(printer, "%", 1);
        return 1;
    }
    return 0;
}

// Prints the conversion that follows a '%', and returns the rest of the format.
static const char *print_conversion(struct printer *printer, const char *format,
                                    struct arguments *list) {
    printer->flags = printer->width = 0;
    printer->precision = -1;
    if (*format < 'A') {
        int position;
        format = parse_position(format, &position);
        // The apostrophe asks for thousands separators, which the "C" locale lacks.
        for (; flag_of(*format) || *format == '\''; format++) printer->flags |= flag_of(*format);
        format = parse_amount(format, &printer->width, list);
        if (printer->width < 0) {
            printer->flags |= LEFT_ALIGN;
            printer->width = (int)-(unsigned)printer->width;
        }
        if (*format == '.') format = parse_amount(format + 1, &printer->precision, list);
        go_to(list, position);
    }
    struct length length;
    format = parse_length(format, &length);
    printer->letter = *format;
    if (!print_argument(printer, length, &list->next)) {
        printer->failed = 1;
        errno = EINVAL;
    }
    return format + 1;
}

int vfprintf(FILE *stream, const char *format, va_list list) {
    struct printer printer = {.stream = stream};
    struct arguments arguments;
    arguments.format = format;
    va_copy(arguments.first, list);
    va_copy(arguments.next, list);
    while (!printer.failed && *format) {
        const char *text = format;
        while (*format && *format != '%') format++;
        if (format != text) __kempe_print(&printer, text, format - text);
        if (*format) format = print_conversion(&printer, format + 1, &arguments);
    }
    va_end(arguments.first);
    va_end(arguments.next);
    if (__kempe_settle(stream) || printer.failed) return -1;
    if (printer.count <= __INT_MAX__) return (int)printer.count;
    errno = EOVERFLOW;
    return -1;
}

int vprintf(const char *format, va_list arguments) {
    return vfprintf(stdout, format, arguments);
}

int fprintf(FILE *stream, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int count = vfprintf(stream, format, arguments);
    va_end(arguments);
    return count;
}

int printf(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int count = vfprintf(stdout, format, arguments);
    va_end(arguments);
    return count;
}
