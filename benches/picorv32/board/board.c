#include "board.h"

#define CONSOLE (*(volatile uint32_t *)0x10000000)

void report(const char *name, uint32_t value) {
    while (*name) CONSOLE = *name++;
    CONSOLE = ' ';
    for (int shift = 28; shift >= 0; shift -= 4) CONSOLE = "0123456789abcdef"[value >> shift & 15];
    CONSOLE = '\n';
}

uint32_t next_random(void) {
    static uint32_t state = 2463534242;
    state ^= state << 13, state ^= state >> 17, state ^= state << 5;
    return state;
}

void *memcpy(void *to, const void *from, size_t size) {
    const char *source = from;
    for (char *next = to, *end = next + size; next != end;) *next++ = *source++;
    return to;
}

void *memset(void *to, int byte, size_t size) {
    for (char *next = to, *end = next + size; next != end;) *next++ = (char)byte;
    return to;
}

int memcmp(const void *left, const void *right, size_t size) {
    for (const unsigned char *a = left, *b = right; size--; a++, b++)
        if (*a != *b) return *a - *b;
    return 0;
}
