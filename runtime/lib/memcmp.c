// Provides: memcmp

#include <kempe/types.h>
#include <kempe/word.h>

int memcmp(const void *left, const void *right, size_t size) {
    const unsigned char *a = left, *b = right, *end = a + size;
    if ((misalignment(a) | misalignment(b)) == 0)
        for (; end - a >= 8 && *(const word *)a == *(const word *)b; a += 8) b += 8;
    for (; a != end; a++, b++)
        if (*a != *b) return *a - *b;
    return 0;
}
