// Provides: __kempe_stdin __kempe_stdout __kempe_stderr __kempe_streams
// Provides: __kempe_put __kempe_settle __kempe_flush __kempe_overflow fflush

// Output goes straight to `_write`: that takes no memory, and nothing is lost in a crash.

#include <kempe/stream.h>

enum { INPUT_CAPACITY = 64 };

static unsigned char input_buffer[PUSHBACK_SIZE + INPUT_CAPACITY];

FILE __kempe_stdin = {
    .__buffer = input_buffer + PUSHBACK_SIZE,
    .__capacity = INPUT_CAPACITY,
    .__flags = STREAM_READABLE,
};
FILE __kempe_stdout = {.__descriptor = 1, .__flags = STREAM_WRITABLE};
FILE __kempe_stderr = {.__descriptor = 2, .__flags = STREAM_WRITABLE};
FILE *__kempe_streams;

int __kempe_flush(FILE *stream) {
    long unread = stream->__read_end - stream->__read;
    if (!unread || seek_quietly(stream->__descriptor, -unread, SEEK_CUR) >= 0)
        stream->__read = stream->__read_end = NULL;
    return 0;
}

int fflush(FILE *stream) {
    return stream ? __kempe_flush(stream) : 0;
}

size_t __kempe_put(FILE *stream, const void *data, size_t size) {
    const unsigned char *next = data, *end = next + size;
    if (stream->__flags & STREAM_STRING) {
        while (next != end && stream->__write != stream->__write_end) *stream->__write++ = *next++;
        return size;
    }
    while (next != end) {
        ssize_t written = -1;
        if (stream->__flags & STREAM_WRITABLE) written = __kempe_write(stream->__descriptor, next, end - next);
        else errno = EBADF;
        if (written <= 0) {
            stream->__flags |= STREAM_FAILED;
            break;
        }
        next += written;
    }
    return size - (end - next);
}

int __kempe_settle(FILE *stream) {
    return 0;
}

int __kempe_overflow(int c, FILE *stream) {
    unsigned char byte = (unsigned char)c;
    return __kempe_put(stream, &byte, 1) ? byte : EOF;
}
