// Provides: __kempe_fill __kempe_underflow fgetc getc getchar ungetc

#include <errno.h>
#include <kempe/stream.h>
#include <kempe/system.h>

static int start_reading(FILE *stream) {
    if (!(stream->__flags & STREAM_READABLE)) {
        stream->__flags |= STREAM_FAILED;
        errno = EBADF;
        return 0;
    }
#ifdef __linux__
    if (__kempe_flush(stream)) return 0;
    __kempe_flush_streams = __kempe_flush_at_exit;
#endif
    stream->__read = stream->__read_end = stream->__buffer;
    return 1;
}

int __kempe_fill(FILE *stream) {
    if (stream->__flags & (STREAM_AT_END | STREAM_STRING) || !start_reading(stream)) return 0;
#ifdef __linux__
    // A prompt must show before the program waits for its answer.
    if (stdout->__flags & STREAM_LINE_BUFFERED) __kempe_flush(stdout);
#endif
    long wanted = stream->__flags & STREAM_UNBUFFERED ? 1 : (long)stream->__capacity;
    long count = __kempe_read(stream->__descriptor, stream->__buffer, wanted);
    if (count <= 0) {
        stream->__flags |= count == 0 ? STREAM_AT_END : STREAM_FAILED;
        return 0;
    }
    stream->__read_end += count;
    return 1;
}

int __kempe_underflow(FILE *stream) {
    return __kempe_fill(stream) ? *stream->__read++ : EOF;
}

int fgetc(FILE *stream) {
    return getc_unlocked(stream);
}

int getc(FILE *stream) {
    return getc_unlocked(stream);
}

int getchar(void) {
    return getchar_unlocked();
}

int ungetc(int c, FILE *stream) {
    if (c == EOF || (!stream->__read && !start_reading(stream))) return EOF;
    if (stream->__read == stream->__buffer - PUSHBACK_SIZE) return EOF;
    stream->__flags &= ~STREAM_AT_END;
    return *--stream->__read = (unsigned char)c;
}
