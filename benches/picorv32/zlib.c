// A round trip through zlib, with a window and tables that suit a small memory.

#include "board.h"
#include "zlib.h"

enum { SIZE = 2000, WINDOW_BITS = 10 };

static unsigned char original[SIZE], packed[2 * SIZE], restored[SIZE];

static void *allocate(void *opaque, unsigned count, unsigned size) {
    static _Alignas(8) char arena[1 << 16];
    static size_t used;
    char *block = arena + used;
    used += (count * size + 7) & -8;
    return used <= sizeof arena ? block : NULL;
}

static void release(void *opaque, void *block) {}

static void write_prose(void) {
    static char words[64][8];
    for (int i = 0; i < 64; i++)
        for (int length = 2 + next_random() % 4, j = 0; j < length; j++)
            words[i][j] = "eeettaaooinnsshrdlcumwfgypbvkeat"[next_random() % 32];
    for (int at = 0; at < SIZE - 8; original[at++] = ' ') {
        uint32_t choice = next_random();
        for (const char *letter = words[choice & choice >> 8 & 63]; *letter;) original[at++] = *letter++;
    }
}

int main(void) {
    write_prose();
    z_stream out = {original, SIZE, .next_out = packed, sizeof packed, .zalloc = allocate, release};
    if (deflateInit2(&out, 6, Z_DEFLATED, WINDOW_BITS, 3, Z_DEFAULT_STRATEGY) != Z_OK) return 1;
    if (deflate(&out, Z_FINISH) != Z_STREAM_END) return 1;
    z_stream in = {packed, out.total_out, .next_out = restored, SIZE, .zalloc = allocate, release};
    if (inflateInit2(&in, WINDOW_BITS) != Z_OK || inflate(&in, Z_FINISH) != Z_STREAM_END) return 1;
    report("bytes", out.total_out);
    report("crc", crc32(0, packed, out.total_out));
    return deflateEnd(&out) || inflateEnd(&in) || memcmp(original, restored, SIZE);
}
