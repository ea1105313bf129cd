#ifndef _KEMPE_WORD_H
#define _KEMPE_WORD_H

// Handling strings eight bytes at a time. Internal to the library.

typedef unsigned long __attribute__((may_alias)) word;

#define EACH_BYTE 0x0101010101010101UL

static inline unsigned long misalignment(const void *address) {
    return (unsigned long)address % sizeof(word);
}

static inline int has_zero_byte(unsigned long bytes) {
    return ((bytes - EACH_BYTE) & ~bytes & EACH_BYTE << 7) != 0;
}

#endif
