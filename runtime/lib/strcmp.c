// Provides: strcmp strncmp strcasecmp strncasecmp

#include <string.h>

int strcmp(const char *left, const char *right) {
    const unsigned char *a = (const unsigned char *)left, *b = (const unsigned char *)right;
    for (; *a == *b && *a; a++) b++;
    return *a - *b;
}

int strncmp(const char *left, const char *right, size_t limit) {
    for (; limit; limit--) {
        unsigned char a = *left++, b = *right++;
        if (a != b || !a) return a - b;
    }
    return 0;
}

static int lower(unsigned char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

int strncasecmp(const char *left, const char *right, size_t limit) {
    for (; limit; limit--) {
        int a = lower(*left++), b = lower(*right++);
        if (a != b || !a) return a - b;
    }
    return 0;
}

int strcasecmp(const char *left, const char *right) {
    return strncasecmp(left, right, __SIZE_MAX__);
}
