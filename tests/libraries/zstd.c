// Compresses text at the levels of all strategies, with threads too, and reads it back.
#include <stdio.h>
#include <string.h>

#include "zstd.h"

enum { SIZE = 300000 };
static char original[SIZE], packed[ZSTD_COMPRESSBOUND(SIZE)], unpacked[SIZE];

int main(void) {
    static const char *const words[] = {"live ", "range ", "colour ", "spill ", "graph\n", "edge, "};
    unsigned state = 1;
    for (int at = 0; at < SIZE - 16;) {
        state = state * 1103515245 + 12345;
        at += state >> 30 ? sprintf(original + at, "%s", words[(state >> 16) % 6])
                          : sprintf(original + at, "%u ", state >> 12 & 0xffff);
    }
    static const int levels[] = {-3, 1, 3, 5, 7, 9, 13, 16, 19};
    for (int i = 0; i < 9; i++) {
        ZSTD_CCtx *context = ZSTD_createCCtx();
        ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, levels[i]);
        ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
        ZSTD_CCtx_setParameter(context, ZSTD_c_nbWorkers, i % 3);
        size_t size = ZSTD_compress2(context, packed, sizeof packed, original, SIZE);
        ZSTD_freeCCtx(context);

        memset(unpacked, 1, SIZE);
        size_t back = ZSTD_decompress(unpacked, SIZE, packed, size);
        int is_same = back == SIZE && !memcmp(original, unpacked, SIZE);
        packed[size / 2] ^= 4;
        int is_noticed = ZSTD_isError(ZSTD_decompress(unpacked, SIZE, packed, size));
        printf("level %d: %zu bytes, same %d, damage noticed %d\n", levels[i], size, is_same, is_noticed);
    }
}
