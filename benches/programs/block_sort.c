/* Block-sorting compression: Burrows-Wheeler, move-to-front and an adaptive binary range coder. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { BLOCK = 100000, PRECISION = 12, CONTEXTS = 3 };

/* Sorts the rotations by prefix doubling. Returns the row of the original text. */
static int transform(const uint8_t *text, int n, uint8_t *last) {
    static int order[BLOCK], shifted[BLOCK], start[BLOCK], ranks[2][BLOCK];
    int *rank = ranks[0], *next_rank = ranks[1], classes = 256;
    for (int i = 0; i < n; i++) rank[i] = text[i], order[i] = i;
    for (int step = 0; step < n && classes < n; step = step ? step * 2 : 1) {
        memset(start, 0, classes * sizeof *start);
        for (int i = 0; i < n; i++) {
            shifted[i] = order[i] >= step ? order[i] - step : order[i] - step + n;
            start[rank[i]]++;
        }
        for (int c = 1; c < classes; c++) start[c] += start[c - 1];
        for (int i = n - 1; i >= 0; i--) order[--start[rank[shifted[i]]]] = shifted[i];
        next_rank[order[0]] = 0;
        classes = 1;
        for (int i = 1; i < n; i++) {
            int a = order[i - 1], b = order[i];
            classes += rank[a] != rank[b] || rank[(a + step) % n] != rank[(b + step) % n];
            next_rank[b] = classes - 1;
        }
        int *spare = rank;
        rank = next_rank;
        next_rank = spare;
    }
    int origin = 0;
    for (int i = 0; i < n; i++) {
        if (!order[i]) origin = i;
        last[i] = text[order[i] ? order[i] - 1 : n - 1];
    }
    return origin;
}

static void untransform(const uint8_t *last, int n, int origin, uint8_t *text) {
    static int successor[BLOCK];
    int start[257] = {0};
    for (int i = 0; i < n; i++) start[last[i] + 1]++;
    for (int c = 0; c < 256; c++) start[c + 1] += start[c];
    for (int i = 0; i < n; i++) successor[start[last[i]]++] = i;
    for (int i = 0, row = successor[origin]; i < n; i++, row = successor[row]) text[i] = last[row];
}

static void move_to_front(uint8_t *data, int n, int undo) {
    uint8_t recent[256];
    for (int c = 0; c < 256; c++) recent[c] = (uint8_t)c;
    for (int i = 0; i < n; i++) {
        int position = undo ? data[i] : 0;
        if (!undo)
            while (recent[position] != data[i]) position++;
        uint8_t symbol = recent[position];
        data[i] = undo ? symbol : (uint8_t)position;
        for (; position > 0; position--) recent[position] = recent[position - 1];
        recent[0] = symbol;
    }
}

struct coder {
    uint32_t low, high, code;
    uint8_t *cursor;
    uint16_t chance_of_one[CONTEXTS][256];
};

static void start_coder(struct coder *coder, uint8_t *buffer) {
    *coder = (struct coder){.high = UINT32_MAX, .cursor = buffer};
    for (int context = 0; context < CONTEXTS; context++)
        for (int node = 0; node < 256; node++) coder->chance_of_one[context][node] = 1 << (PRECISION - 1);
}

static uint32_t midpoint(const struct coder *coder, unsigned chance) {
    return coder->low + (uint32_t)((uint64_t)(coder->high - coder->low) * chance >> PRECISION);
}

static void narrow(struct coder *coder, uint16_t *chance, uint32_t middle, int bit) {
    if (bit) {
        coder->high = middle;
        *chance += ((1 << PRECISION) - *chance) >> 5;
    } else {
        coder->low = middle + 1;
        *chance -= *chance >> 5;
    }
}

static int context_after(int symbol) { return symbol < CONTEXTS ? symbol : CONTEXTS - 1; }

static long encode(const uint8_t *data, int n, uint8_t *buffer) {
    struct coder coder;
    start_coder(&coder, buffer);
    for (int i = 0, context = 0; i < n; context = context_after(data[i++])) {
        for (int node = 1, shift = 7; shift >= 0; shift--) {
            uint16_t *chance = &coder.chance_of_one[context][node];
            int bit = data[i] >> shift & 1;
            narrow(&coder, chance, midpoint(&coder, *chance), bit);
            node = 2 * node + bit;
            for (; (coder.low ^ coder.high) >> 24 == 0; coder.low <<= 8, coder.high = coder.high << 8 | 255)
                *coder.cursor++ = coder.low >> 24;
        }
    }
    for (int shift = 24; shift >= 0; shift -= 8) *coder.cursor++ = (uint8_t)(coder.low >> shift);
    return coder.cursor - buffer;
}

static void decode(uint8_t *buffer, int n, uint8_t *data) {
    struct coder coder;
    start_coder(&coder, buffer);
    for (int i = 0; i < 4; i++) coder.code = coder.code << 8 | *coder.cursor++;
    for (int i = 0, context = 0; i < n; context = context_after(data[i++])) {
        int node = 1;
        while (node < 256) {
            uint16_t *chance = &coder.chance_of_one[context][node];
            uint32_t middle = midpoint(&coder, *chance);
            int bit = coder.code <= middle;
            narrow(&coder, chance, middle, bit);
            node = 2 * node + bit;
            for (; (coder.low ^ coder.high) >> 24 == 0; coder.low <<= 8, coder.high = coder.high << 8 | 255)
                coder.code = coder.code << 8 | *coder.cursor++;
        }
        data[i] = (uint8_t)node;
    }
}

static void make_text(uint8_t *text, uint32_t seed) {
    static const char *const words[] = {"the ", "river ", "runs ", "past ", "a ", "mill, ", "and ", "under ",
                                        "old ", "stone ", "bridges. ", "Then ", "it ", "turns ", "north ", "again\n"};
    for (int at = 0; at < BLOCK;) {
        seed = seed * 1103515245 + 12345;
        for (const char *p = words[seed >> 28]; *p && at < BLOCK; p++) text[at++] = (uint8_t)*p;
    }
}

int main(void) {
    static uint8_t text[BLOCK], work[BLOCK], packed[2 * BLOCK], restored[BLOCK];
    for (uint32_t block = 1; block <= 2; block++) {
        make_text(text, block);
        int origin = transform(text, BLOCK, work);
        move_to_front(work, BLOCK, 0);
        long size = encode(work, BLOCK, packed);
        memset(work, 0, BLOCK);
        decode(packed, BLOCK, work);
        move_to_front(work, BLOCK, 1);
        untransform(work, BLOCK, origin, restored);
        printf("block %u: row %d, %ld bytes\n", block, origin, size);
        if (memcmp(text, restored, BLOCK)) return 1;
    }
    return 0;
}
