// Provides: feof ferror clearerr fileno setvbuf setbuf setlinebuf

#include <errno.h>
#include <kempe/stream.h>

int feof(FILE *stream) {
    return (stream->__flags & STREAM_AT_END) != 0;
}

int ferror(FILE *stream) {
    return (stream->__flags & STREAM_FAILED) != 0;
}

void clearerr(FILE *stream) {
    stream->__flags &= ~(STREAM_AT_END | STREAM_FAILED);
}

int fileno(FILE *stream) {
    if (stream->__descriptor < 0) errno = EBADF;
    return stream->__descriptor;
}

// The stream keeps its own buffer, as C allows.
int setvbuf(FILE *stream, char *buffer, int mode, size_t size) {
    (void)buffer;
    (void)size;
    if ((mode != _IOFBF && mode != _IOLBF && mode != _IONBF) || __kempe_flush(stream)) return EOF;
    stream->__flags &= ~(STREAM_LINE_BUFFERED | STREAM_UNBUFFERED | STREAM_BUFFERING_UNDECIDED);
    if (mode == _IOLBF) stream->__flags |= STREAM_LINE_BUFFERED;
    if (mode == _IONBF) stream->__flags |= STREAM_UNBUFFERED;
    return 0;
}

void setbuf(FILE *stream, char *buffer) {
    setvbuf(stream, buffer, buffer ? _IOFBF : _IONBF, BUFSIZ);
}

void setlinebuf(FILE *stream) {
    setvbuf(stream, NULL, _IOLBF, 0);
}
