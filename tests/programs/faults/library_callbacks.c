// The C library calls back into the program, and so changes globals that it cannot name.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int comparisons, direction = 1, last_words;
static int *watched;
static char *end;

static void count(void) { comparisons++; }

static int compare(const void *a, const void *b) {
    count();
    if (watched) *watched = 1;
    return direction * (*(const int *)a - *(const int *)b);
}

static void farewell(void) { printf("%d\n", last_words); }

int main(void) {
    int values[] = {3, 1, 4, 5, 2}, key = 4, was_called = 0;
    atexit(farewell);

    comparisons = 0;
    direction = -1;
    qsort(values, 5, sizeof *values, compare);
    direction = 1;
    printf("%d %d %d\n", comparisons > 0, values[0], values[4]);

    int rounds = 0;
    watched = &was_called;
    for (comparisons = 0; comparisons == 0 && rounds < 9; rounds++) qsort(values, 5, sizeof *values, compare);
    printf("%d %d %d\n", rounds, was_called, values[0]);

    was_called = 0;
    int before = comparisons;
    bsearch(&key, values, 5, sizeof *values, compare);
    printf("%d %d\n", comparisons > before, was_called);

    // The library keeps one pointer between calls, and writes through another.
    char text[] = "12 34,56";
    strtok(text, " ");
    text[5] = ';';
    strtok(NULL, ";");
    end = NULL;
    strtol(text, &end, 10);
    printf("%d %d\n", text[5], (int)(end - text));

    last_words = 42;
    exit(3);
}
