// Provides: memccpy mempcpy memrchr memmem stpncpy strchrnul bzero bcopy bcmp ffs

// What POSIX, BSD and GNU add to <string.h> and <strings.h>.

#include <string.h>

void *mempcpy(void *to, const void *from, size_t size) {
    return (char *)memcpy(to, from, size) + size;
}

void *memccpy(void *to, const void *from, int last, size_t size) {
    const char *found = memchr(from, last, size);
    void *end = mempcpy(to, from, found ? (size_t)(found + 1 - (const char *)from) : size);
    return found ? end : NULL;
}

void *memrchr(const void *memory, int value, size_t size) {
    const unsigned char *bytes = memory;
    while (size--)
        if (bytes[size] == (unsigned char)value) return (void *)(bytes + size);
    return NULL;
}

void *memmem(const void *memory, size_t size, const void *wanted, size_t length) {
    for (const char *next = memory; size >= length; next++, size--)
        if (memcmp(next, wanted, length) == 0) return (void *)next;
    return NULL;
}

char *stpncpy(char *to, const char *from, size_t size) {
    return strncpy(to, from, size) + strnlen(from, size);
}

char *strchrnul(const char *text, int c) {
    while (*text && *text != (char)c) text++;
    return (char *)text;
}

void bzero(void *memory, size_t size) { memset(memory, 0, size); }
void bcopy(const void *from, void *to, size_t size) { memmove(to, from, size); }
int bcmp(const void *left, const void *right, size_t size) { return memcmp(left, right, size); }
int ffs(int bits) { return __builtin_ffs(bits); }
