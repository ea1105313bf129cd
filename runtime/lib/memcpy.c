// Provides: memcpy memmove

#include <kempe/types.h>
#include <kempe/word.h>

// Only aligned words are touched, since RISC-V may trap on others.
static void *copy_forward(void *destination, const void *source, size_t size) {
    unsigned char *to = destination, *end = to + size;
    const unsigned char *from = source;
    if (BY_WORDS && size >= 2 * WORD) {
        while (misalignment(to)) *to++ = *from++;
        word offset = misalignment(from);
        if (offset == 0) {
            for (; end - to >= 4 * WORD; to += 4 * WORD, from += 4 * WORD) {
                ((any_word *)to)[0] = ((const any_word *)from)[0];
                ((any_word *)to)[1] = ((const any_word *)from)[1];
                ((any_word *)to)[2] = ((const any_word *)from)[2];
                ((any_word *)to)[3] = ((const any_word *)from)[3];
            }
            for (; end - to >= WORD; to += WORD, from += WORD) *(any_word *)to = *(const any_word *)from;
        } else {
            const any_word *next = (const any_word *)(from - offset);
            for (word low = *next; end - to >= WORD; to += WORD, from += WORD) {
                word high = *++next;
                *(any_word *)to = low >> 8 * offset | high << (WORD_BITS - 8 * offset);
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
    if (BY_WORDS && size >= 2 * WORD) {
        while (misalignment(to)) *--to = *--from;
        word offset = misalignment(from);
        if (offset == 0) {
            for (; to - start >= WORD; to -= WORD, from -= WORD) ((any_word *)to)[-1] = ((const any_word *)from)[-1];
        } else {
            const any_word *next = (const any_word *)(from - offset);
            for (word high = *next; to - start >= WORD; to -= WORD, from -= WORD) {
                word low = *--next;
                ((any_word *)to)[-1] = low >> 8 * offset | high << (WORD_BITS - 8 * offset);
                high = low;
            }
        }
    }
    while (to != start) *--to = *--from;
    return destination;
}
