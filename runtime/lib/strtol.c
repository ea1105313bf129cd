// Provides: strtol strtoll strtoul strtoull strtoimax strtoumax atoi atol atoll

#include <errno.h>
#include <kempe/digit.h>
#include <stdlib.h>

static unsigned long parse(const char *text, char **end, int base, int is_signed) {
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
    unsigned long value = 0;
    int overflowed = 0;
    for (int digit; (digit = digit_value(*next)) < base; next++) {
        if (value >> 58 && value > (-1UL - digit) / base) overflowed = 1;
        value = value * base + digit;
    }
    if (end) *end = (char *)(next == digits ? text : next);
    unsigned long most = is_signed ? (-1UL >> 1) + negative : -1UL;
    if (overflowed || value > most) {
        errno = ERANGE;
        return most;
    }
    return negative ? -value : value;
}

long strtol(const char *text, char **end, int base) {
    return (long)parse(text, end, base, 1);
}

long long strtoll(const char *text, char **end, int base) {
    return (long)parse(text, end, base, 1);
}

long strtoimax(const char *text, char **end, int base) {
    return (long)parse(text, end, base, 1);
}

unsigned long strtoul(const char *text, char **end, int base) {
    return parse(text, end, base, 0);
}

unsigned long long strtoull(const char *text, char **end, int base) {
    return parse(text, end, base, 0);
}

unsigned long strtoumax(const char *text, char **end, int base) {
    return parse(text, end, base, 0);
}

int atoi(const char *text) {
    return (int)parse(text, NULL, 10, 1);
}

long atol(const char *text) {
    return (long)parse(text, NULL, 10, 1);
}

long long atoll(const char *text) {
    return (long)parse(text, NULL, 10, 1);
}
