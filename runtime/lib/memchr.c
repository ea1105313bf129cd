// Provides: memchr strnlen

#include <kempe/types.h>
#include <kempe/word.h>

void *memchr(const void *memory, int value, size_t size) {
    const unsigned char *next = memory;
    unsigned char byte = (unsigned char)value;
    for (; size && (!BY_WORDS || misalignment(next)); size--, next++)
        if (*next == byte) return (void *)next;
    if (!BY_WORDS) return NULL;
    word bytes = repeated(byte);
    for (; size >= WORD && !has_zero_byte(*(const any_word *)next ^ bytes); size -= WORD) next += WORD;
    for (; size; size--, next++)
        if (*next == byte) return (void *)next;
    return NULL;
}

size_t strnlen(const char *text, size_t limit) {
    const char *end = memchr(text, '\0', limit);
    return end ? (size_t)(end - text) : limit;
}
