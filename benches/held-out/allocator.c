/* A first-fit allocator over a list of free blocks, under a wheel of timers. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

enum { UNITS = 8192, SLOTS = 64 };

typedef struct block {
    struct block *next;
    size_t units;
} block;

static block arena[UNITS], *unused, *wheel[SLOTS];

block *take(size_t units) {
    for (block **link = &unused, *b; (b = *link); link = &b->next) {
        if (b->units < units) continue;
        if (b->units == units) return *link = b->next, b;
        b->units -= units;
        b += b->units;
        return b->units = units, b;
    }
    return NULL;
}

void give(block *b) {
    block *before = NULL, *after = unused;
    while (after && after < b) before = after, after = after->next;
    b->next = after;
    if (b + b->units == after) b->units += after->units, b->next = after->next;
    if (!before) unused = b;
    else if (before + before->units == b) before->units += b->units, before->next = b->next;
    else before->next = b;
}

int main(void) {
    uint32_t seed = 21, check = 0;
    unused = arena, arena->units = UNITS;
    for (unsigned now = 0; now < 30000; now++) {
        for (block *due; (due = wheel[now % SLOTS]);) wheel[now % SLOTS] = due->next, give(due);
        for (int i = 0; i < 4; i++) {
            block *b = take(1 + ((seed = seed * 69069 + 1) >> 27)), **slot = &wheel[(now + (seed >> 8) % 60 + 1) % SLOTS];
            if (b) b->next = *slot, *slot = b, check = check * 5 + (uint32_t)(b - arena);
        }
    }
    printf("%08x\n", check);
}
