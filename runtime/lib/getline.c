// Provides: getdelim getline

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 120 };

ssize_t getdelim(char **line, size_t *capacity, int delimiter, FILE *stream) {
    if (!line || !capacity) {
        errno = EINVAL;
        return -1;
    }
    if (!*line) *capacity = 0;
    size_t length = 0;
    for (;;) {
        if (length + 2 > *capacity) {
            size_t larger = *capacity ? 2 * *capacity : FIRST_CAPACITY;
            char *grown = realloc(*line, larger);
            if (!grown) return -1;
            *line = grown;
            *capacity = larger;
        }
        int c = getc_unlocked(stream);
        if (c == EOF) break;
        (*line)[length++] = (char)c;
        if (c == (unsigned char)delimiter) break;
    }
    (*line)[length] = '\0';
    return length ? (ssize_t)length : -1;
}

ssize_t getline(char **line, size_t *capacity, FILE *stream) {
    return getdelim(line, capacity, '\n', stream);
}
