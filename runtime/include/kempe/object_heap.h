#ifndef _KEMPE_OBJECT_HEAP_H
#define _KEMPE_OBJECT_HEAP_H

// The heap of the IR interpreter, which makes each block an object with its own bounds. An object
// is aligned to MAX_ALIGNMENT. Internal to the library.

#include <errno.h>
#include <stdlib.h>

enum { MAX_ALIGNMENT = 1 << 28 };

void *__kempe_allocate(size_t size, int is_zeroed);
void *__kempe_reallocate(void *block, size_t size);
void __kempe_free(void *block);

static void *unless_out_of_memory(void *block) {
    if (!block) errno = ENOMEM;
    return block;
}

void *malloc(size_t size) {
    return unless_out_of_memory(__kempe_allocate(size, 0));
}

void *calloc(size_t count, size_t size) {
    return unless_out_of_memory(__builtin_mul_overflow(count, size, &size) ? NULL : __kempe_allocate(size, 1));
}

void free(void *block) {
    if (block) __kempe_free(block);
}

void *realloc(void *block, size_t size) {
    if (!block) return malloc(size);
    if (size) return unless_out_of_memory(__kempe_reallocate(block, size));
    free(block);
    return NULL;
}

void *aligned_alloc(size_t alignment, size_t size) {
    if (alignment & (alignment - 1)) {
        errno = EINVAL;
        return NULL;
    }
    return alignment > MAX_ALIGNMENT ? unless_out_of_memory(NULL) : malloc(size);
}

#endif
