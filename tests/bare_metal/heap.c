// Random use of the allocator. Each block keeps its bytes, and in the end all memory comes back.

#include <assert.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCKS = 40 };

static struct { unsigned char *bytes; size_t size; } blocks[BLOCKS];
// The compiler must not see that a result is only tested.
static void *volatile result;

static size_t largest_request(void) {
    size_t size = 0;
    for (size_t step = 1 << 20; step; step /= 2, free(result))
        if ((result = malloc(size + step))) size += step;
    return size;
}

static void check(int index, size_t size) {
    for (size_t i = 0; i < size; i++) assert(blocks[index].bytes[i] == index);
}

int main(void) {
    for (int round = 0; round < 3000; round++) {
        int index = rand() % BLOCKS, kind = rand() % 4;
        size_t size = 1 + rand() % (rand() % 8 ? 40 : 600), held = blocks[index].size, alignment = 16;
        check(index, held);
        if (kind) free(blocks[index].bytes);
        if (kind == 0) result = realloc(blocks[index].bytes, size);
        if (kind == 1) result = malloc(size);
        if (kind == 2) result = calloc(size, 1), assert(((char *)result)[size - 1] == 0);
        if (kind == 3) result = aligned_alloc(alignment <<= rand() % 4, size);
        assert(result && (uintptr_t)result % alignment == 0);
        blocks[index].bytes = result, blocks[index].size = size;
        if (kind == 0) check(index, held < size ? held : size);
        memset(blocks[index].bytes, index, size);
    }
    for (int index = 0; index < BLOCKS; index++) check(index, blocks[index].size), free(blocks[index].bytes);
    assert(!(result = malloc(SIZE_MAX - 20)) && errno == ENOMEM);
    assert(!(result = calloc(SIZE_MAX / 4 + 2, 4)));
#ifdef MEMORY
    assert(largest_request() > MEMORY - 2048 && largest_request() < MEMORY);
#endif
}
