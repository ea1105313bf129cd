// Provides: scanf fscanf sscanf vscanf vfscanf vsscanf

#include <kempe/digit.h>
#include <kempe/stream.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

// Room for the exact expansion of any double, written without an exponent.
enum { LONGEST_FLOAT = 1500 };

enum outcome { MATCHED, MISMATCHED, INPUT_ENDED };

struct scanner {
    FILE *stream;
    long consumed;
    // The current field ends when `consumed` reaches this.
    long limit;
    int assigned;
};

// The next character of the field, or EOF.
static int peek(struct scanner *scanner) {
    FILE *stream = scanner->stream;
    if (scanner->consumed == scanner->limit) return EOF;
    return stream->__read != stream->__read_end || __kempe_fill(stream) ? *stream->__read : EOF;
}

static char advance(struct scanner *scanner) {
    scanner->consumed++;
    return (char)*scanner->stream->__read++;
}

static void skip_space(struct scanner *scanner) {
    while (is_space(peek(scanner))) advance(scanner);
}

static int at_sign(struct scanner *scanner) {
    int c = peek(scanner);
    return c == '-' || c == '+';
}

static int at_letter(struct scanner *scanner, char lower) {
    return (peek(scanner) | 32) == lower;
}

static void store_integer(void *target, int size, unsigned long long value) {
    if (!target) return;
    if (size == 1) *(char *)target = (char)value;
    if (size == 2) *(short *)target = (short)value;
    if (size == 4) *(int *)target = (int)value;
    if (size == 8) memcpy(target, &value, sizeof value);
}

static int scan_integer(struct scanner *scanner, char letter, int size, void *target) {
    int base = letter == 'o' ? 8 : letter == 'd' || letter == 'u' || letter == 'i' ? 10 : 16;
    int negative = at_sign(scanner) && advance(scanner) == '-';
    int found = 0, overflowed = 0;
    if ((letter == 'i' || base == 16) && peek(scanner) == '0') {
        advance(scanner);
        found = 1;
        if (letter == 'i') base = 8;
        if (at_letter(scanner, 'x')) {
            advance(scanner);
            base = 16;
        }
    }
    unsigned long long value = 0;
    for (int digit; (digit = digit_value(peek(scanner))) < base; advance(scanner)) {
        if (value >> 59 && value > (-1ULL - digit) / base) overflowed = 1;
        value = value * base + digit;
        found = 1;
    }
    // Out of range, the result is that of strtol, strtoul or their wider forms.
    unsigned long long most = size == 8 ? -1ULL : -1UL;
    if (letter == 'd' || letter == 'i') most = (most >> 1) + negative;
    if (found)
        store_integer(target, size, overflowed || value > most ? most : negative ? -value : value);
    return found;
}

// Copies as much of a word as follows, in either case. Returns the new end of the copy.
static char *collect_word(struct scanner *scanner, char *end, const char *word) {
    for (; *word && at_letter(scanner, *word); word++) *end++ = advance(scanner);
    return end;
}

static char *collect_digits(struct scanner *scanner, char *end, int base) {
    while (digit_value(peek(scanner)) < base) *end++ = advance(scanner);
    return end;
}

// Copies the longest text that could begin a number.
static char *collect_float(struct scanner *scanner, char *end) {
    if (at_sign(scanner)) *end++ = advance(scanner);
    if (at_letter(scanner, 'i')) return collect_word(scanner, end, "infinity");
    if (at_letter(scanner, 'n')) return collect_word(scanner, end, "nan");
    char *start = end;
    int base = 10;
    if (peek(scanner) == '0') {
        *end++ = advance(scanner);
        if (at_letter(scanner, 'x')) {
            *end++ = advance(scanner);
            base = 16;
        }
    }
    end = collect_digits(scanner, end, base);
    if (peek(scanner) == '.') *end++ = advance(scanner);
    end = collect_digits(scanner, end, base);
    int has_digits = end - start > 1 || (end != start && *start != '.');
    if (!has_digits || !at_letter(scanner, base == 16 ? 'p' : 'e')) return end;
    *end++ = advance(scanner);
    if (at_sign(scanner)) *end++ = advance(scanner);
    return collect_digits(scanner, end, 10);
}

union float_result {
    float narrow;
    double plain;
    _Alignas(16) char bytes[16];
};

// Returns how many characters it used: none if the program was linked without the code for it.
int __kempe_scan_long_float(const char *text, void *value);

static int scan_float(struct scanner *scanner, int size, void *target) {
    char text[LONGEST_FLOAT + 2], *parsed;
    if (scanner->limit - scanner->consumed > LONGEST_FLOAT)
        scanner->limit = scanner->consumed + LONGEST_FLOAT + 1;
    char *end = collect_float(scanner, text);
    if (end - text > LONGEST_FLOAT) return 0;
    *end = '\0';
    union float_result value;
    if (size == 16) parsed = text + __kempe_scan_long_float(text, &value);
    else if (size == 8) value.plain = strtod(text, &parsed);
    else value.narrow = strtof(text, &parsed);
    // Like glibc, this forgives an unfinished exponent, but not "0x" or half of "infinity".
    int unused = *parsed | 32;
    if (parsed == text || unused == 'i' || (unused == 'x' && parsed[1] != '.')) return 0;
    for (int i = 0; target && i < size; i++) ((char *)target)[i] = value.bytes[i];
    return 1;
}

// Reads the set that follows a '['. Returns its closing bracket, or null.
static const char *parse_set(const char *format, char members[256]) {
    const unsigned char *next = (const unsigned char *)format;
    char inverted = *next == '^';
    next += inverted;
    memset(members, inverted, 256);
    for (const unsigned char *first = next; next == first || *next != ']'; next++) {
        if (!*next) return NULL;
        if (*next == '-' && next != first && next[1] != ']' && next[-1] <= next[1]) {
            for (int c = next[-1]; c <= next[1]; c++) members[c] = !inverted;
        } else {
            members[*next] = !inverted;
        }
    }
    return (const char *)next;
}

// Reads %c, %s or a set, into characters of `size` bytes.
static int scan_text(struct scanner *scanner, char letter, const char *set, int size,
                     char *target) {
    long start = scanner->consumed;
    for (int c; (c = peek(scanner)) != EOF; advance(scanner)) {
        if (letter == 's' ? is_space(c) : letter == '[' && !set[c]) break;
        store_integer(target, size, c);
        if (target) target += size;
    }
    if (scanner->consumed == start) return 0;
    if (letter != 'c') store_integer(target, size, 0);
    return 1;
}

static enum outcome scan_literal(struct scanner *scanner, char expected) {
    int c = peek(scanner);
    if (c != (unsigned char)expected) return c == EOF ? INPUT_ENDED : MISMATCHED;
    advance(scanner);
    return MATCHED;
}

static unsigned parse_number(const char **format) {
    unsigned value = 0;
    for (; digit_value(**format) < 10; ++*format) value = value * 10 + (**format - '0');
    return value;
}

// Takes the next argument, or finds the one at `position` if that is not 0.
static void *target_at(va_list *list, unsigned position) {
    if (position == 0) return va_arg(*list, void *);
    va_list copy;
    va_copy(copy, *list);
    void *target = NULL;
    while (position--) target = va_arg(copy, void *);
    va_end(copy);
    return target;
}

// Reads by the conversion after the '%' at `*cursor`, and moves that to its last character.
static enum outcome scan_conversion(struct scanner *scanner, const char **cursor, va_list *list) {
    const char *format = *cursor + 1;
    unsigned position = parse_number(&format);
    if (*format == '$') format++;
    else position = 0, format = *cursor + 1;
    int suppressed = *format == '*';
    format += suppressed;
    unsigned width = parse_number(&format);
    struct length length;
    format = parse_length(format, &length);
    char letter = *format, set[256];
    if (!letter || (letter == '[' && !(format = parse_set(format + 1, set)))) return MISMATCHED;
    *cursor = format;

    if (letter != 'c' && letter != '[' && letter != 'n') skip_space(scanner);
    if (letter == '%') return scan_literal(scanner, '%');
    void *target = suppressed ? NULL : target_at(list, position);
    if (letter == 'n') {
        store_integer(target, length.size, scanner->consumed);
        return MATCHED;
    }
    if (peek(scanner) == EOF) return INPUT_ENDED;
    if (letter == 'c' && width == 0) width = 1;
    if (width && width < __LONG_MAX__ - scanner->consumed) scanner->limit = scanner->consumed + width;

    int matched = 0;
    switch (letter) {
    case 'd': case 'i': case 'u': case 'o': case 'x': case 'X': case 'p':
        matched = scan_integer(scanner, letter, letter == 'p' ? sizeof(void *) : length.size, target);
        break;
    case 'a': case 'A': case 'e': case 'E': case 'f': case 'F': case 'g': case 'G':
        matched = scan_float(scanner, length.is_long_double ? 16 : length.is_long ? 8 : 4, target);
        break;
    case 'c': case 's': case '[':
        matched = scan_text(scanner, letter, set, length.is_long ? sizeof(wchar_t) : 1, target);
        break;
    }
    scanner->assigned += matched && !suppressed;
    return matched ? MATCHED : MISMATCHED;
}

int vfscanf(FILE *stream, const char *format, va_list list) {
    struct scanner scanner = {.stream = stream};
    enum outcome outcome = MATCHED;
    va_list arguments;
    va_copy(arguments, list);
    for (; outcome == MATCHED && *format; format++) {
        scanner.limit = __LONG_MAX__;
        if (is_space(*format)) skip_space(&scanner);
        else if (*format == '%') outcome = scan_conversion(&scanner, &format, &arguments);
        else outcome = scan_literal(&scanner, *format);
    }
    va_end(arguments);
    return outcome == INPUT_ENDED && scanner.assigned == 0 ? EOF : scanner.assigned;
}

int vsscanf(const char *text, const char *format, va_list arguments) {
    FILE stream = {.__flags = STREAM_READABLE | STREAM_STRING};
    stream.__read = (unsigned char *)text;
    stream.__read_end = stream.__read + strlen(text);
    return vfscanf(&stream, format, arguments);
}

int vscanf(const char *format, va_list arguments) {
    return vfscanf(stdin, format, arguments);
}

int scanf(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int count = vfscanf(stdin, format, arguments);
    va_end(arguments);
    return count;
}

int fscanf(FILE *stream, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int count = vfscanf(stream, format, arguments);
    va_end(arguments);
    return count;
}

int sscanf(const char *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int count = vsscanf(text, format, arguments);
    va_end(arguments);
    return count;
}
