// Provides: mblen mbtowc wctomb mbstowcs wcstombs

// In the "C" locale a character is one byte of ASCII, and there are no shift states.

#include <errno.h>
#include <stdlib.h>

static int is_character(unsigned value) {
    if (value > 127) errno = EILSEQ;
    return value <= 127;
}

int mbtowc(wchar_t *wide, const char *text, size_t size) {
    if (!text) return 0;
    if (size == 0 || !is_character((unsigned char)*text)) return -1;
    if (wide) *wide = *text;
    return *text != '\0';
}

int mblen(const char *text, size_t size) {
    return mbtowc(NULL, text, size);
}

int wctomb(char *text, wchar_t wide) {
    if (!text) return 0;
    if (!is_character(wide)) return -1;
    *text = (char)wide;
    return 1;
}

size_t mbstowcs(wchar_t *to, const char *from, size_t limit) {
    size_t length = 0;
    for (; !to || length < limit; length++) {
        if (mbtowc(to ? to + length : NULL, from + length, 1) < 0) return -1;
        if (!from[length]) break;
    }
    return length;
}

size_t wcstombs(char *to, const wchar_t *from, size_t limit) {
    size_t length = 0;
    for (char unused; !to || length < limit; length++) {
        if (wctomb(to ? to + length : &unused, from[length]) < 0) return -1;
        if (!from[length]) break;
    }
    return length;
}
