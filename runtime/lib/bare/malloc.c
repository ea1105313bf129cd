// Provides: malloc calloc realloc free aligned_alloc posix_memalign

// A heap for little memory. It takes from `_sbrk` only what each request lacks. A free chunk is
// merged with its free neighbours, and waits in one list, whose first fit serves the next request.

#include <errno.h>
#include <stdlib.h>
#include <string.h>

void *_sbrk(long increment);

// The caller's bytes start at `next`. A free chunk repeats its size in its last word.
struct chunk {
    // The size, which is a multiple of ALIGNMENT, plus flags.
    size_t header;
    struct chunk *next, **link;
};

enum { FREE = 1, FOLLOWS_FREE = 2, ALIGNMENT = 16, HEADER = sizeof(size_t), MIN_CHUNK = 4 * HEADER };

#define MAX_REQUEST (__SIZE_MAX__ / 2 - 8 * ALIGNMENT)

static struct chunk *free_chunks;
// A header of size zero, which is never free, ends the heap.
static struct chunk *heap_end;

static size_t size_of(const struct chunk *chunk) { return chunk->header & -ALIGNMENT; }
static struct chunk *at(void *base, long offset) { return (struct chunk *)((char *)base + offset); }
static struct chunk *after(struct chunk *chunk) { return at(chunk, size_of(chunk)); }

static size_t chunk_size(size_t request) {
    return request < MIN_CHUNK - HEADER ? MIN_CHUNK : (request + HEADER + ALIGNMENT - 1) & -ALIGNMENT;
}

static struct chunk *take(struct chunk *chunk) {
    if ((*chunk->link = chunk->next)) chunk->next->link = chunk->link;
    chunk->header -= FREE;
    after(chunk)->header -= FOLLOWS_FREE;
    return chunk;
}

static void release(struct chunk *chunk) {
    if (after(chunk)->header & FREE) chunk->header += size_of(take(after(chunk)));
    size_t size = size_of(chunk);
    if (chunk->header & FOLLOWS_FREE) {
        chunk = take(at(chunk, -((size_t *)chunk)[-1]));
        size += size_of(chunk);
    }
    chunk->header = size + FREE;
    ((size_t *)after(chunk))[-1] = size;
    after(chunk)->header += FOLLOWS_FREE;
    if ((chunk->next = free_chunks)) chunk->next->link = &chunk->next;
    *(chunk->link = &free_chunks) = chunk;
}

// Makes two chunks of one in use, and returns the second.
static struct chunk *split(struct chunk *chunk, size_t size) {
    size_t excess = size_of(chunk) - size;
    chunk->header -= excess;
    after(chunk)->header = excess;
    return after(chunk);
}

static void *trim(struct chunk *chunk, size_t size) {
    if (size_of(chunk) - size >= MIN_CHUNK) release(split(chunk, size));
    return &chunk->next;
}

// Adds a free chunk, which has `size` bytes together with one that ends the heap. It may have
// fewer if someone else has called `_sbrk`.
static int grow(size_t size) {
    if (heap_end && heap_end->header & FOLLOWS_FREE) size -= ((size_t *)heap_end)[-1];
    if (size < MIN_CHUNK) size = MIN_CHUNK;
    char *top = _sbrk(0);
    size_t gap = heap_end && top == (char *)&heap_end->next ? 0 : (-(size_t)top - HEADER) % ALIGNMENT + HEADER;
    if (top == (char *)-1 || _sbrk(gap + size) != top) return 0;
    struct chunk *chunk = at(top, gap - HEADER);
    chunk->header = size + (gap ? 0 : chunk->header);
    (heap_end = after(chunk))->header = 0;
    release(chunk);
    return 1;
}

void *malloc(size_t request) {
    size_t size = chunk_size(request);
    if (request <= MAX_REQUEST) do {
        for (struct chunk *chunk = free_chunks; chunk; chunk = chunk->next)
            if (size_of(chunk) >= size) return trim(take(chunk), size);
    } while (grow(size));
    errno = ENOMEM;
    return NULL;
}

void free(void *memory) {
    if (memory) release(at(memory, -HEADER));
}

void *calloc(size_t count, size_t size) {
    if (__builtin_mul_overflow(count, size, &size)) size = -1;
    void *memory = malloc(size);
    return memory ? memset(memory, 0, size) : NULL;
}

void *realloc(void *memory, size_t request) {
    if (!memory || request > MAX_REQUEST) return malloc(request);
    if (request == 0) {
        free(memory);
        return NULL;
    }
    struct chunk *chunk = at(memory, -HEADER);
    size_t size = chunk_size(request), held = size_of(chunk);
    struct chunk *next = after(chunk);
    if (size > held && next == heap_end) grow(size - held);
    if (next->header & FREE && held + size_of(next) >= size) chunk->header += size_of(take(next));
    if (size_of(chunk) >= size) return trim(chunk, size);
    void *moved = malloc(request);
    if (moved) memcpy(moved, memory, held - HEADER), free(memory);
    return moved;
}

void *aligned_alloc(size_t alignment, size_t request) {
    if (alignment & (alignment - 1)) return errno = EINVAL, NULL;
    if (alignment <= ALIGNMENT || request > MAX_REQUEST) return malloc(request);
    char *memory = malloc(MIN_CHUNK + alignment + chunk_size(request));
    if (!memory) return NULL;
    struct chunk *front = at(memory, -HEADER);
    struct chunk *chunk = split(front, MIN_CHUNK + (-((size_t)memory + MIN_CHUNK) & (alignment - 1)));
    release(front);
    return trim(chunk, chunk_size(request));
}

int posix_memalign(void **result, size_t alignment, size_t request) {
    if (alignment < sizeof(void *) || alignment & (alignment - 1)) return EINVAL;
    void *memory = aligned_alloc(alignment, request);
    if (!memory) return ENOMEM;
    *result = memory;
    return 0;
}
