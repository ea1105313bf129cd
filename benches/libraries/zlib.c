/* Round trips through zlib at several levels, in one call and as a stream of small pieces. */
#include <stdio.h>
#include <string.h>

#include "zlib.h"

enum { SIZE = 400000, PIECE = 4096 };

static unsigned char original[SIZE], packed[2 * SIZE], restored[SIZE];
static unsigned seed = 1;

static unsigned next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return seed >> 12;
}

/* Prose with a skewed vocabulary, then the readings of a drifting sensor. */
static void make_input(void) {
    static char words[1024][10];
    for (int i = 0; i < 1024; i++)
        for (int length = 2 + next_random() % 7, j = 0; j < length; j++)
            words[i][j] = "eeettaaooinnsshrdlcumwfgypbvk"[next_random() % 29];
    int at = 0;
    while (at < SIZE * 3 / 4) {
        unsigned range = 1 + next_random() % 1024;
        for (const char *letter = words[next_random() % range]; *letter; letter++) original[at++] = *letter;
        original[at++] = next_random() % 12 ? ' ' : '\n';
    }
    for (unsigned reading = 30000; at + 4 <= SIZE; at += 4) {
        reading += next_random() % 33 - 16;
        original[at] = reading;
        original[at + 1] = reading >> 8;
        original[at + 2] = at >> 10;
    }
}

static int round_trip(int level) {
    uLongf packed_size = sizeof packed, restored_size = SIZE;
    if (compress2(packed, &packed_size, original, SIZE, level) != Z_OK) return 0;
    for (int i = 0; i < 3; i++) {
        memset(restored, 0, SIZE);
        if (uncompress(restored, &restored_size, packed, packed_size) != Z_OK) return 0;
    }
    printf("level %d: %lu bytes, crc %08lx\n", level, packed_size, crc32(0, packed, packed_size));
    return restored_size == SIZE && memcmp(original, restored, SIZE) == 0;
}

static int gzip_stream(int strategy) {
    z_stream out = {0}, in = {0};
    if (deflateInit2(&out, 4, Z_DEFLATED, 16 + MAX_WBITS, 8, strategy) != Z_OK) return 0;
    out.next_out = packed;
    out.avail_out = sizeof packed;
    for (int at = 0; at < SIZE; at += PIECE) {
        int last = at + PIECE >= SIZE;
        out.next_in = original + at;
        out.avail_in = last ? SIZE - at : PIECE;
        if (deflate(&out, last ? Z_FINISH : Z_NO_FLUSH) != (last ? Z_STREAM_END : Z_OK)) return 0;
    }

    if (inflateInit2(&in, 16 + MAX_WBITS) != Z_OK) return 0;
    memset(restored, 0, SIZE);
    in.next_in = packed;
    in.avail_in = out.total_out;
    in.next_out = restored;
    int status;
    do {
        in.avail_out = SIZE - in.total_out < PIECE ? SIZE - in.total_out : PIECE;
        status = inflate(&in, Z_NO_FLUSH);
    } while (status == Z_OK);
    printf("strategy %d: %lu bytes, adler %08lx\n", strategy, out.total_out, adler32(1, packed, out.total_out));
    deflateEnd(&out);
    inflateEnd(&in);
    return status == Z_STREAM_END && memcmp(original, restored, SIZE) == 0;
}

int main(void) {
    make_input();
    int ok = round_trip(1) && round_trip(6) && round_trip(9) && gzip_stream(Z_DEFAULT_STRATEGY) && gzip_stream(Z_RLE);
    puts(ok ? "restored" : "damaged");
    return !ok;
}
