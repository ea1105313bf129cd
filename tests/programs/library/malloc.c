#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { SLOTS = 64 };

static unsigned char *blocks[SLOTS];
static size_t sizes[SLOTS];
static int faults;

// Writes or checks a block's mark, which covers both ends.
static void visit(int slot, size_t checked_below) {
    size_t size = sizes[slot];
    for (size_t i = 0; i < size; i = i == 15 && size > 32 ? size - 16 : i + 1) {
        unsigned char mark = (unsigned char)(slot + i);
        if (checked_below == 0) blocks[slot][i] = mark;
        else if (i < checked_below) faults += blocks[slot][i] != mark;
    }
}

static void churn(void) {
    for (int step = 0; step < 1500; step++) {
        int slot = rand() % SLOTS, action = rand() % 4;
        size_t limit = (size_t)8 << rand() % (step % 100 ? 10 : 17);
        size_t size = 1 + rand() % limit, alignment = 16;
        if (action == 0) {
            blocks[slot] = realloc(blocks[slot], size);
            visit(slot, size);
        } else {
            visit(slot, SIZE_MAX);
            free(blocks[slot]);
            if (action == 1) blocks[slot] = malloc(size);
            if (action == 2) blocks[slot] = calloc(size, 1);
            if (action == 2) faults += blocks[slot][0] || blocks[slot][size - 1];
            if (action == 3) blocks[slot] = aligned_alloc(alignment <<= rand() % 8, size);
        }
        faults += (uintptr_t)blocks[slot] % alignment != 0;
        sizes[slot] = size;
        visit(slot, 0);
    }
    printf("%d faults\n", faults);
}

int main(void) {
    churn();
    volatile size_t huge = SIZE_MAX - 4;
    void *volatile kept = malloc(1), *volatile result = malloc(huge);
    printf("%d %d", result == NULL, errno == ENOMEM);
    result = calloc(huge / 2 + 4, 2);
    printf(" %d", result == NULL);
    result = realloc(kept, huge);
    printf(" %d\n", result == NULL);
    free(kept);
    free(NULL);
}
