// Provides: strspn strcspn strpbrk strtok strtok_r strsep

#include <string.h>

// The length of the prefix whose characters are all in the set, or all outside it.
static size_t span(const char *text, const char *set, unsigned inside) {
    unsigned long long members[4] = {!inside, 0, 0, 0};
    for (unsigned char c; (c = *set); set++) members[c / 64] |= 1ULL << c % 64;
    const unsigned char *next = (const unsigned char *)text;
    while ((members[*next / 64] >> *next % 64 & 1) == inside) next++;
    return (const char *)next - text;
}

size_t strspn(const char *text, const char *set) {
    return span(text, set, 1);
}

size_t strcspn(const char *text, const char *set) {
    return span(text, set, 0);
}

char *strpbrk(const char *text, const char *set) {
    text += strcspn(text, set);
    return *text ? (char *)text : NULL;
}

char *strsep(char **rest, const char *separators) {
    char *token = *rest;
    if (token && (*rest = strpbrk(token, separators))) *(*rest)++ = '\0';
    return token;
}

char *strtok_r(char *text, const char *separators, char **rest) {
    if (!text && !(text = *rest)) return NULL;
    *rest = text + strspn(text, separators);
    return **rest ? strsep(rest, separators) : NULL;
}

char *strtok(char *text, const char *separators) {
    static char *rest;
    return strtok_r(text, separators, &rest);
}
