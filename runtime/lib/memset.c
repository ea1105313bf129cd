// Provides: memset

#include <kempe/types.h>
#include <kempe/word.h>

void *memset(void *destination, int value, size_t size) {
    unsigned char *to = destination, *end = to + size, byte = (unsigned char)value;
    if (BY_WORDS && size >= 2 * WORD) {
        word bytes = repeated(byte);
        while (misalignment(to)) *to++ = byte;
        for (unsigned char *stop = to + ((end - to) & -8 * WORD); to != stop; to += 8 * WORD) {
            any_word *words = (any_word *)to;
            words[0] = words[1] = words[2] = words[3] = bytes;
            words[4] = words[5] = words[6] = words[7] = bytes;
        }
        for (; end - to >= WORD; to += WORD) *(any_word *)to = bytes;
    }
    while (to != end) *to++ = byte;
    return destination;
}
