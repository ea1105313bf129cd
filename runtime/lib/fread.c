// Provides: fread fgets

#include <kempe/stream.h>
#include <string.h>

// How many of `wanted` bytes the buffer holds, after a refill if it was empty.
static size_t available(FILE *stream, size_t wanted) {
    if (wanted == 0 || (stream->__read == stream->__read_end && !__kempe_fill(stream))) return 0;
    size_t buffered = stream->__read_end - stream->__read;
    return buffered < wanted ? buffered : wanted;
}

size_t fread(void *items, size_t size, size_t count, FILE *stream) {
    size_t done = 0, part;
    while ((part = available(stream, size * count - done))) {
        memcpy((char *)items + done, stream->__read, part);
        stream->__read += part;
        done += part;
    }
    return size ? done / size : 0;
}

char *fgets(char *line, int size, FILE *stream) {
    if (size <= 0) return NULL;
    size_t done = 0, part;
    unsigned char *newline = NULL;
    while (!newline && (part = available(stream, size - 1 - done))) {
        newline = memchr(stream->__read, '\n', part);
        if (newline) part = newline + 1 - stream->__read;
        memcpy(line + done, stream->__read, part);
        stream->__read += part;
        done += part;
    }
    if (done == 0 && size > 1) return NULL;
    line[done] = '\0';
    return line;
}
