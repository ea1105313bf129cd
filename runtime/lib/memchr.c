// Provides: memchr strnlen

#include <kempe/types.h>
#include <kempe/word.h>

void *memchr(const void *memory, int value, size_t size) {
    const unsigned char *next = memory;
    unsigned char byte = (unsigned char)value;
    for (; size && misalignment(next); size--, next++)
        if (*next == byte) return (void *)next;
    unsigned long bytes = byte * EACH_BYTE;
    for (; size >= 8 && !has_zero_byte(*(const word *)next ^ bytes); size -= 8) next += 8;
    for (; size; size--, next++)
        if (*next == byte) return (void *)next;
    return NULL;
}

size_t strnlen(const char *text, size_t limit) {
    const char *end = memchr(text, '\0', limit);
    return end ? (size_t)(end - text) : limit;
}
