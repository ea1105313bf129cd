// Provides: memcmp

#include <kempe/types.h>
#include <kempe/word.h>

int memcmp(const void *left, const void *right, size_t size) {
    const unsigned char *a = left, *b = right, *end = a + size;
    if (BY_WORDS && (misalignment(a) | misalignment(b)) == 0)
        for (; end - a >= WORD && *(const any_word *)a == *(const any_word *)b; a += WORD) b += WORD;
    for (; a != end; a++, b++)
        if (*a != *b) return *a - *b;
    return 0;
}
