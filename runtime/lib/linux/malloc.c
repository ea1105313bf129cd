// Provides: malloc calloc realloc free aligned_alloc posix_memalign

// The heap is a set of arenas, each cut into chunks. A free chunk is merged with its free
// neighbours and waits in a bin for its size. Two shortcuts serve small requests: freed chunks go
// unmerged on quick lists, and new ones are cut from one spare chunk. Both are given back before
// the heap grows. Very large requests get a mapping of their own.

#ifdef __KEMPE_INTERPRETED
#include <kempe/object_heap.h>
#else

#include <errno.h>
#include <kempe/linux.h>
#include <stdlib.h>
#include <string.h>

// The caller's bytes start at `next`. A free chunk repeats its size in its last word.
struct chunk {
    // The size, which is a multiple of 16, plus flags.
    size_t header;
    struct chunk *next, *previous;
};

enum { FREE = 1, FOLLOWS_FREE = 2, MAPPED = 4, FLAGS = 15 };

enum {
    HEADER = sizeof(size_t),
    ALIGNMENT = 16,
    MIN_CHUNK = 32,
    MAX_QUICK = 512,
    PAGE = 4096,
    MAX_ARENA = 32 << 20,
    // Bins step by 16 bytes up to EXACT_LIMIT, and then eight times for each power of two.
    EXACT_LIMIT = 1024,
    BIN_COUNT = sizeof(size_t) == 8 ? 384 : 256,
    GROUP = 8 * sizeof(long)
};

#define MAX_REQUEST (size_t)(sizeof(size_t) == 8 ? 1ULL << 46 : (1ULL << 31) - 2 * PAGE)

static struct chunk *quick_lists[MAX_QUICK / ALIGNMENT + 1];
static struct chunk *spare;
static struct chunk *bins[BIN_COUNT];
static unsigned long occupied_bins[BIN_COUNT / GROUP];
static size_t arena_size = 1 << 20;
// Rises to the sizes that the program frees, since reuse is cheaper than faulting in new pages.
static size_t mapping_threshold = 1 << 18;

static size_t size_of(const struct chunk *chunk) {
    return chunk->header & ~(size_t)FLAGS;
}

static struct chunk *at(void *base, long offset) {
    return (struct chunk *)((char *)base + offset);
}

static void *contents(struct chunk *chunk) {
    return (char *)chunk + HEADER;
}

static size_t chunk_size(size_t request) {
    return request < MIN_CHUNK - HEADER ? MIN_CHUNK : (request + HEADER + FLAGS) & -ALIGNMENT;
}

static size_t bin_of(size_t size) {
    if (size < EXACT_LIMIT) return size / ALIGNMENT;
    int log = GROUP - 1 - __builtin_clzl(size);
    return EXACT_LIMIT / ALIGNMENT + 8 * (log - 10) + (size >> (log - 3) & 7);
}

static void remove_from_bin(struct chunk *chunk) {
    if (chunk->next) chunk->next->previous = chunk->previous;
    if (chunk->previous) {
        chunk->previous->next = chunk->next;
    } else {
        size_t bin = bin_of(size_of(chunk));
        bins[bin] = chunk->next;
        if (!chunk->next) occupied_bins[bin / GROUP] &= ~(1UL << bin % GROUP);
    }
    chunk->header &= ~(size_t)FREE;
    at(chunk, size_of(chunk))->header &= ~(size_t)FOLLOWS_FREE;
}

static void absorb_free_successor(struct chunk *chunk) {
    struct chunk *after = at(chunk, size_of(chunk));
    if (!(after->header & FREE)) return;
    remove_from_bin(after);
    chunk->header += size_of(after);
}

static void release(struct chunk *chunk) {
    absorb_free_successor(chunk);
    size_t size = size_of(chunk);
    if (chunk->header & FOLLOWS_FREE) {
        chunk = at(chunk, -((size_t *)chunk)[-1]);
        remove_from_bin(chunk);
        size += size_of(chunk);
    }
    struct chunk *after = at(chunk, size);
    chunk->header = size | FREE;
    ((size_t *)after)[-1] = size;
    after->header |= FOLLOWS_FREE;

    size_t bin = bin_of(size);
    chunk->previous = NULL;
    chunk->next = bins[bin];
    if (chunk->next) chunk->next->previous = chunk;
    bins[bin] = chunk;
    occupied_bins[bin / GROUP] |= 1UL << bin % GROUP;
}

// Shortens a chunk in use. Returns the rest as another, or null if that would be too small.
static struct chunk *split(struct chunk *chunk, size_t size) {
    size_t excess = size_of(chunk) - size;
    if (excess < MIN_CHUNK) return NULL;
    chunk->header -= excess;
    struct chunk *rest = at(chunk, size);
    rest->header = excess;
    return rest;
}

static void *trim(struct chunk *chunk, size_t size) {
    struct chunk *rest = split(chunk, size);
    if (rest) release(rest);
    return contents(chunk);
}

static struct chunk *take_from_bins(size_t size) {
    size_t bin = bin_of(size);
    if (!bins[bin] || size_of(bins[bin]) < size) {
        size_t group = ++bin / GROUP;
        unsigned long candidates = occupied_bins[group] & -1UL << bin % GROUP;
        while (!candidates) {
            if (++group == BIN_COUNT / GROUP) return NULL;
            candidates = occupied_bins[group];
        }
        bin = GROUP * group + __builtin_ctzl(candidates);
    }
    struct chunk *chunk = bins[bin];
    remove_from_bin(chunk);
    return chunk;
}

static void release_shortcuts(void) {
    if (spare) release(spare);
    spare = NULL;
    for (int i = 0; i <= MAX_QUICK / ALIGNMENT; i++) {
        for (struct chunk *chunk; (chunk = quick_lists[i]);) {
            quick_lists[i] = chunk->next;
            release(chunk);
        }
    }
}

// Maps one chunk of at least `size` bytes. The bytes before it align its contents; the zero word
// after it acts as a neighbour that is never free.
static struct chunk *map_chunk(size_t size) {
    size_t length = (size + ALIGNMENT + PAGE - 1) & -PAGE;
    long start = __kempe_syscall(0, length, READ_AND_WRITE, PRIVATE_AND_ANONYMOUS, -1, 0, SYS_MMAP);
    if (is_failure(start)) return NULL;
    struct chunk *chunk = at((void *)start, ALIGNMENT - HEADER);
    chunk->header = length - ALIGNMENT;
    return chunk;
}

// Takes a chunk of at least `size` bytes from the heap, which grows if it must.
static struct chunk *take(size_t size) {
    struct chunk *chunk = take_from_bins(size);
    if (chunk) return chunk;
    release_shortcuts();
    chunk = take_from_bins(size);
    if (chunk) return chunk;
    chunk = map_chunk(size > arena_size ? size : arena_size);
    if (chunk && arena_size < MAX_ARENA) arena_size *= 2;
    return chunk;
}

static void *out_of_memory(void) {
    errno = ENOMEM;
    return NULL;
}

__attribute__((noinline)) static void *allocate(size_t request) {
    if (request > MAX_REQUEST) return out_of_memory();
    size_t size = chunk_size(request);
    if (size <= MAX_QUICK) {
        if (!spare || size_of(spare) < size) {
            if (spare) release(spare);
            spare = NULL;
            if (!(spare = take(size))) return out_of_memory();
        }
        struct chunk *chunk = spare;
        spare = split(chunk, size);
        return contents(chunk);
    }
    struct chunk *chunk = size < mapping_threshold ? take(size) : take_from_bins(size);
    if (chunk) return trim(chunk, size);
    if (!(chunk = map_chunk(size))) return out_of_memory();
    chunk->header |= MAPPED;
    return contents(chunk);
}

void *malloc(size_t request) {
    if (request <= MAX_QUICK - HEADER) {
        struct chunk **list = &quick_lists[chunk_size(request) / ALIGNMENT], *chunk = *list;
        if (chunk) {
            *list = chunk->next;
            return contents(chunk);
        }
    }
    return allocate(request);
}

__attribute__((noinline)) static void free_large(struct chunk *chunk) {
    size_t size = size_of(chunk);
    if (!(chunk->header & MAPPED)) {
        release(chunk);
        return;
    }
    if (size >= mapping_threshold && size < MAX_ARENA) mapping_threshold = size + 1;
    __kempe_syscall((long)chunk + HEADER - ALIGNMENT, size + ALIGNMENT, 0, 0, 0, 0, SYS_MUNMAP);
}

void free(void *memory) {
    if (!memory) return;
    struct chunk *chunk = at(memory, -HEADER);
    size_t index = chunk->header / ALIGNMENT;
    if (index > MAX_QUICK / ALIGNMENT) {
        free_large(chunk);
        return;
    }
    chunk->next = quick_lists[index];
    quick_lists[index] = chunk;
}

void *calloc(size_t count, size_t size) {
    if ((count | size) >> GROUP / 2 && size && count > MAX_REQUEST / size) return out_of_memory();
    void *memory = malloc(count * size);
    if (memory && !(at(memory, -HEADER)->header & MAPPED)) memset(memory, 0, count * size);
    return memory;
}

void *realloc(void *memory, size_t request) {
    if (!memory) return malloc(request);
    if (request == 0) {
        free(memory);
        return NULL;
    }
    if (request > MAX_REQUEST) return out_of_memory();
    struct chunk *chunk = at(memory, -HEADER);
    size_t size = chunk_size(request), old_size = size_of(chunk), held = old_size - HEADER;
    if (size <= old_size && size > old_size / 2) return memory;
    if (!(chunk->header & MAPPED)) {
        struct chunk *after = at(chunk, old_size);
        if (old_size + size_of(after) >= size) absorb_free_successor(chunk);
        if (size_of(chunk) >= size) return trim(chunk, size);
    }
    // Leaving room keeps growth in small steps linear.
    size_t roomy = held + held / 4;
    void *moved = request > held && request < roomy ? malloc(roomy) : NULL;
    if (!moved && !(moved = malloc(request))) return NULL;
    memcpy(moved, memory, held < request ? held : request);
    free(memory);
    return moved;
}

void *aligned_alloc(size_t alignment, size_t request) {
    if (alignment & (alignment - 1)) {
        errno = EINVAL;
        return NULL;
    }
    if (alignment <= ALIGNMENT) return malloc(request);
    if (request > MAX_REQUEST || alignment > MAX_REQUEST - request) return out_of_memory();
    size_t size = chunk_size(request);
    struct chunk *front = take(MIN_CHUNK + alignment + size);
    if (!front) return out_of_memory();
    size_t gap = -((size_t)contents(front) + MIN_CHUNK) & (alignment - 1);
    struct chunk *chunk = split(front, MIN_CHUNK + gap);
    release(front);
    return trim(chunk, size);
}

#endif

int posix_memalign(void **result, size_t alignment, size_t request) {
    if (alignment < sizeof(void *) || alignment & (alignment - 1)) return EINVAL;
    void *memory = aligned_alloc(alignment, request);
    if (!memory) return ENOMEM;
    *result = memory;
    return 0;
}
