// Provides: strchr strrchr strstr

#include <string.h>

char *strchr(const char *text, int c) {
    for (; *text != (char)c; text++)
        if (!*text) return NULL;
    return (char *)text;
}

char *strrchr(const char *text, int c) {
    const char *last = NULL;
    do {
        if (*text == (char)c) last = text;
    } while (*text++);
    return (char *)last;
}

char *strstr(const char *text, const char *wanted) {
    if (!*wanted) return (char *)text;
    for (; (text = strchr(text, *wanted)); text++) {
        size_t matched = 1;
        while (wanted[matched] && text[matched] == wanted[matched]) matched++;
        if (!wanted[matched]) return (char *)text;
        if (!text[matched]) break;
    }
    return NULL;
}
