// Provides: __kempe_stdin __kempe_stdout __kempe_stderr __kempe_streams
// Provides: __kempe_put __kempe_settle __kempe_flush __kempe_flush_at_exit __kempe_overflow fflush

#include <errno.h>
#include <kempe/stream.h>

void *memcpy(void *, const void *, size_t);

enum { STANDARD_CAPACITY = 32768 };

static unsigned char input_buffer[PUSHBACK_SIZE + STANDARD_CAPACITY];
static unsigned char output_buffer[PUSHBACK_SIZE + STANDARD_CAPACITY];
static unsigned char error_buffer[PUSHBACK_SIZE + BUFSIZ];

FILE __kempe_stdin = {
    .__buffer = input_buffer + PUSHBACK_SIZE,
    .__capacity = STANDARD_CAPACITY,
    .__descriptor = 0,
    .__flags = STREAM_READABLE,
};
FILE __kempe_stdout = {
    .__buffer = output_buffer + PUSHBACK_SIZE,
    .__capacity = STANDARD_CAPACITY,
    .__descriptor = 1,
    .__flags = STREAM_WRITABLE | STREAM_BUFFERING_UNDECIDED,
    .__next = stdin,
};
FILE __kempe_stderr = {
    .__buffer = error_buffer + PUSHBACK_SIZE,
    .__capacity = BUFSIZ,
    .__descriptor = 2,
    .__flags = STREAM_WRITABLE | STREAM_UNBUFFERED,
    .__next = stdout,
};
FILE *__kempe_streams = stderr;

int __kempe_flush(FILE *stream) {
    long unread = stream->__read_end - stream->__read;
    // A pipe cannot take input back, so it stays in the buffer.
    if (unread && seek_quietly(stream->__descriptor, -unread, SEEK_CUR) < 0) return 0;
    unsigned char *next = stream->__buffer, *end = stream->__write;
    stream->__read = stream->__read_end = stream->__write = stream->__write_end = NULL;
    stream->__flags &= ~STREAM_FLUSH_DUE;
    while (end && next != end) {
        long written = __kempe_write(stream->__descriptor, next, end - next);
        if (written < 0) {
            stream->__flags |= STREAM_FAILED;
            return EOF;
        }
        next += written;
    }
    return 0;
}

// Input goes back too, for whoever shares the file and reads on.
void __kempe_flush_at_exit(void) {
    for (FILE *stream = __kempe_streams; stream; stream = stream->__next) __kempe_flush(stream);
}

int fflush(FILE *stream) {
    if (stream) return __kempe_flush(stream);
    int result = 0;
    for (stream = __kempe_streams; stream; stream = stream->__next)
        if (stream->__write) result |= __kempe_flush(stream);
    return result;
}

// Gives the stream an empty buffer to write to, if it can.
static int start_writing(FILE *stream) {
    if (!(stream->__flags & STREAM_WRITABLE)) {
        stream->__flags |= STREAM_FAILED;
        errno = EBADF;
        return 0;
    }
    if (__kempe_flush(stream)) return 0;
    if (stream->__flags & STREAM_BUFFERING_UNDECIDED) {
        stream->__flags &= ~STREAM_BUFFERING_UNDECIDED;
        int error = errno;
        if (__kempe_isatty(stream->__descriptor)) stream->__flags |= STREAM_LINE_BUFFERED;
        errno = error;
    }
    __kempe_flush_streams = __kempe_flush_at_exit;
    stream->__read = stream->__read_end = NULL;
    stream->__write = stream->__write_end = stream->__buffer;
    if (!(stream->__flags & (STREAM_LINE_BUFFERED | STREAM_UNBUFFERED)))
        stream->__write_end += stream->__capacity;
    return 1;
}

size_t __kempe_put(FILE *stream, const void *data, size_t size) {
    const char *bytes = data;
    for (size_t done = 0; done < size;) {
        size_t room = stream->__write ? stream->__buffer + stream->__capacity - stream->__write : 0;
        if (room == 0) {
            if (stream->__flags & STREAM_STRING) break;
            if (!start_writing(stream)) return done;
            room = stream->__capacity;
        }
        size_t count = size - done < room ? size - done : room;
        memcpy(stream->__write, bytes + done, count);
        stream->__write += count;
        done += count;
    }
    if (stream->__flags & STREAM_LINE_BUFFERED) {
        for (size_t i = 0; i < size; i++)
            if (bytes[i] == '\n') stream->__flags |= STREAM_FLUSH_DUE;
    }
    return size;
}

int __kempe_settle(FILE *stream) {
    return stream->__flags & (STREAM_UNBUFFERED | STREAM_FLUSH_DUE) ? __kempe_flush(stream) : 0;
}

int __kempe_overflow(int c, FILE *stream) {
    unsigned char byte = (unsigned char)c;
    return __kempe_put(stream, &byte, 1) == 1 && __kempe_settle(stream) == 0 ? byte : EOF;
}
