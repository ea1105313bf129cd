// Provides: fseek fseeko ftell ftello rewind fgetpos fsetpos

#include <errno.h>
#include <kempe/stream.h>
#include <kempe/system.h>

int fseeko(FILE *stream, off_t offset, int origin) {
    if (origin < SEEK_SET || origin > SEEK_END) {
        errno = EINVAL;
        return -1;
    }
    if (stream->__write && __kempe_flush(stream)) return -1;
    if (origin == SEEK_CUR) offset -= stream->__read_end - stream->__read;
    if (__kempe_seek(stream->__descriptor, offset, origin) < 0) return -1;
    stream->__read = stream->__read_end = NULL;
    stream->__flags &= ~STREAM_AT_END;
    return 0;
}

off_t ftello(FILE *stream) {
    long pending = stream->__write ? stream->__write - stream->__buffer : 0;
    int origin = pending && stream->__flags & STREAM_APPENDS ? SEEK_END : SEEK_CUR;
    off_t position = __kempe_seek(stream->__descriptor, 0, origin);
    return position < 0 ? -1 : position + pending - (stream->__read_end - stream->__read);
}

int fseek(FILE *stream, long offset, int origin) { return fseeko(stream, offset, origin); }

long ftell(FILE *stream) {
    off_t position = ftello(stream);
    if (position == (long)position) return position;
    errno = EOVERFLOW;
    return -1;
}

void rewind(FILE *stream) {
    fseek(stream, 0, SEEK_SET);
    stream->__flags &= ~(STREAM_AT_END | STREAM_FAILED);
}

int fgetpos(FILE *stream, fpos_t *position) {
    position->__offset = ftello(stream);
    return position->__offset < 0 ? -1 : 0;
}

int fsetpos(FILE *stream, const fpos_t *position) {
    return fseeko(stream, position->__offset, SEEK_SET);
}
