// Provides: strtol strtoll strtoul strtoull strtoimax strtoumax atoi atol atoll

#include <errno.h>
#include <kempe/digit.h>
#include <stdlib.h>

// `most` is the largest value of the type.
static unsigned long long parse(const char *text, char **end, int base, unsigned long long most) {
    if (base < 0 || base == 1 || base > 36) {
        errno = EINVAL;
        return 0;
    }
    const char *next = text;
    while (is_space(*next)) next++;
    int negative = *next == '-';
    if (*next == '-' || *next == '+') next++;
    int prefixed = next[0] == '0' && (next[1] | 32) == 'x' && digit_value(next[2]) < 16;
    if (base == 0) base = prefixed ? 16 : *next == '0' ? 8 : 10;
    if (base == 16 && prefixed) next += 2;

    const char *digits = next;
    unsigned long long value = 0;
    int overflowed = 0;
    for (int digit; (digit = digit_value(*next)) < base; next++) {
        // The bits above the lowest six say whether the result fits, and need no division.
        if (value >> 58)
            overflowed |= ((value >> 6) * base + ((value & 63) * base + digit) / 64) >> 58 != 0;
        value = value * base + digit;
    }
    if (end) *end = (char *)(next == digits ? text : next);
    if (most == __LONG_MAX__ || most == __LONG_LONG_MAX__) most += negative;
    if (overflowed || value > most) {
        errno = ERANGE;
        return most;
    }
    return negative ? -value : value;
}

long strtol(const char *text, char **end, int base) {
    return (long)parse(text, end, base, __LONG_MAX__);
}

long long strtoll(const char *text, char **end, int base) {
    return (long long)parse(text, end, base, __LONG_LONG_MAX__);
}

unsigned long strtoul(const char *text, char **end, int base) {
    return parse(text, end, base, -1UL);
}

unsigned long long strtoull(const char *text, char **end, int base) {
    return parse(text, end, base, -1ULL);
}

__INTMAX_TYPE__ strtoimax(const char *text, char **end, int base) { return strtoll(text, end, base); }
__UINTMAX_TYPE__ strtoumax(const char *text, char **end, int base) { return strtoull(text, end, base); }
int atoi(const char *text) { return (int)strtol(text, NULL, 10); }
long atol(const char *text) { return strtol(text, NULL, 10); }
long long atoll(const char *text) { return strtoll(text, NULL, 10); }
