#ifndef _KEMPE_WORD_H
#define _KEMPE_WORD_H

// Handling memory a word at a time, unless size comes first. Internal to the library.

#include <kempe/machine.h>

typedef word __attribute__((may_alias)) any_word;

#ifdef __KEMPE_INTERPRETED
// The interpreter lets no word reach beyond its object.
enum { WORD = sizeof(word), BY_WORDS = 0 };
#else
enum { WORD = sizeof(word), BY_WORDS = !FOR_SIZE };
#endif

#define EACH_BYTE (-1UL / 255)

static inline word misalignment(const void *address) {
    return (word)address % WORD;
}

static inline word repeated(unsigned char byte) {
    if (HAS_MULTIPLY) return byte * EACH_BYTE;
    word bytes = byte | byte << 8;
    bytes |= bytes << 16;
    return bytes | bytes << 16 << 16;
}

static inline int has_zero_byte(word bytes) {
    return ((bytes - EACH_BYTE) & ~bytes & EACH_BYTE << 7) != 0;
}

#endif
