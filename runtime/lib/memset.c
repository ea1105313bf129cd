// Provides: memset

#include <kempe/types.h>
#include <kempe/word.h>

void *memset(void *destination, int value, size_t size) {
    unsigned char *to = destination, *end = to + size, byte = (unsigned char)value;
    if (size >= 2 * sizeof(word)) {
        unsigned long bytes = byte * EACH_BYTE;
        while (misalignment(to)) *to++ = byte;
        for (unsigned char *stop = to + ((end - to) & -64); to != stop; to += 64) {
            word *words = (word *)to;
            words[0] = words[1] = words[2] = words[3] = bytes;
            words[4] = words[5] = words[6] = words[7] = bytes;
        }
        for (; end - to >= 8; to += 8) *(word *)to = bytes;
    }
    while (to != end) *to++ = byte;
    return destination;
}
