// Provides: wcslen wcscmp wcscpy

#include <wchar.h>

size_t wcslen(const wchar_t *text) {
    size_t length = 0;
    while (text[length]) length++;
    return length;
}

int wcscmp(const wchar_t *left, const wchar_t *right) {
    for (; *left == *right && *left; left++) right++;
    return (*left > *right) - (*left < *right);
}

wchar_t *wcscpy(wchar_t *to, const wchar_t *from) {
    for (wchar_t *next = to; (*next++ = *from++);) {}
    return to;
}
