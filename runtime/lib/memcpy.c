// Provides: memcpy memmove

#include <kempe/types.h>
#include <kempe/word.h>

// Only aligned words are touched, since RISC-V may trap on others.
static void *copy_forward(void *destination, const void *source, size_t size) {
    unsigned char *to = destination, *end = to + size;
    const unsigned char *from = source;
    if (size >= 2 * sizeof(word)) {
        while (misalignment(to)) *to++ = *from++;
        unsigned long offset = misalignment(from);
        if (offset == 0) {
            for (; end - to >= 32; to += 32, from += 32) {
                ((word *)to)[0] = ((const word *)from)[0];
                ((word *)to)[1] = ((const word *)from)[1];
                ((word *)to)[2] = ((const word *)from)[2];
                ((word *)to)[3] = ((const word *)from)[3];
            }
            for (; end - to >= 8; to += 8, from += 8) *(word *)to = *(const word *)from;
        } else {
            const word *next = (const word *)(from - offset);
            for (unsigned long low = *next; end - to >= 8; to += 8, from += 8) {
                unsigned long high = *++next;
                *(word *)to = low >> 8 * offset | high << (64 - 8 * offset);
                low = high;
            }
        }
    }
    while (to != end) *to++ = *from++;
    return destination;
}

void *memcpy(void *destination, const void *source, size_t size) {
    return copy_forward(destination, source, size);
}

void *memmove(void *destination, const void *source, size_t size) {
    if ((size_t)destination - (size_t)source >= size)
        return copy_forward(destination, source, size);
    unsigned char *start = destination, *to = start + size;
    const unsigned char *from = (const unsigned char *)source + size;
    if (size >= 2 * sizeof(word)) {
        while (misalignment(to)) *--to = *--from;
        unsigned long offset = misalignment(from);
        if (offset == 0) {
            for (; to - start >= 8; to -= 8, from -= 8) ((word *)to)[-1] = ((const word *)from)[-1];
        } else {
            const word *next = (const word *)(from - offset);
            for (unsigned long high = *next; to - start >= 8; to -= 8, from -= 8) {
                unsigned long low = *--next;
                ((word *)to)[-1] = low >> 8 * offset | high << (64 - 8 * offset);
                high = low;
            }
        }
    }
    while (to != start) *--to = *--from;
    return destination;
}
