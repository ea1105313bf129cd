// The order of start-up and exit, with output still in the buffer and a jump out of a callback.
#include <assert.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

static jmp_buf escape;

__attribute__((constructor)) static void construct(void) { printf("constructor, "); }
__attribute__((destructor)) static void destruct(void) { printf("destructor"); }
static void first(void) { printf("first, "); }
static void late(void) { printf("late, "); }

static void second(void) {
    printf("second, ");
    atexit(late);
}

static int give_up(const void *a, const void *b) {
    longjmp(escape, *(const int *)a * *(const int *)b);
}

int main(int argc, char **argv) {
    assert(argv[argc] == NULL);
    atexit(first);
    atexit(second);
    int items[] = {2, 3};
    switch (setjmp(escape)) {
    case 0:
        qsort(items, 2, sizeof *items, give_up);
        break;
    case 6:
        printf("six, ");
        longjmp(escape, 0);
    case 1:
        printf("one, ");
        exit(256 + 7);
    }
    return 1;
}
