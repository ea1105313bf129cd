/* Compresses text at fast and at thorough levels, and reads it back. */
#include <stdio.h>
#include <string.h>

#include "zstd.h"

enum { SIZE = 400000, WORDS = 2000 };
static char original[SIZE], packed[ZSTD_COMPRESSBOUND(SIZE)], unpacked[SIZE], words[WORDS][12];
static unsigned state = 1;

static unsigned below(unsigned limit) {
    state = state * 1103515245 + 12345;
    return (state >> 16) * limit >> 16;
}

int main(void) {
    for (int i = 0; i < WORDS; i++)
        for (int length = 2 + below(9); length--;) words[i][length] = (char)('a' + below(1 + below(26)));
    for (int at = 0; at < SIZE - 12; original[at++] = ' ')
        for (const char *word = words[below(1 + below(1 + below(WORDS)))]; *word;) original[at++] = *word++;

    static const int levels[] = {1, 3, 6, 9, 16};
    for (int i = 0; i < 5; i++) {
        size_t length = levels[i] < 6 ? SIZE : levels[i] < 16 ? SIZE / 3 : SIZE / 10, back = 0;
        size_t size = ZSTD_compress(packed, sizeof packed, original, length, levels[i]);
        for (int round = 0; round < 3; round++) back = ZSTD_decompress(unpacked, SIZE, packed, size);
        printf("level %d: %zu bytes, same %d\n", levels[i], size, back == length && !memcmp(original, unpacked, length));
    }
}
