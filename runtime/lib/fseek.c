// Provides: fseek fseeko ftell ftello rewind fgetpos fsetpos

#include <errno.h>
#include <kempe/stream.h>
#include <kempe/system.h>

int fseek(FILE *stream, long offset, int origin) {
    if (origin < SEEK_SET || origin > SEEK_END) {
        errno = EINVAL;
        return -1;
    }
    if (stream->__write && __kempe_flush(stream)) return -1;
    if (origin == SEEK_CUR) offset -= stream->__read_end - stream->__read;
    if (__kempe_system(SYS_LSEEK, stream->__descriptor, offset, origin, 0) < 0) return -1;
    stream->__read = stream->__read_end = NULL;
    stream->__flags &= ~STREAM_AT_END;
    return 0;
}

long ftell(FILE *stream) {
    long pending = stream->__write ? stream->__write - stream->__buffer : 0;
    int origin = pending && stream->__flags & STREAM_APPENDS ? SEEK_END : SEEK_CUR;
    long position = __kempe_system(SYS_LSEEK, stream->__descriptor, 0, origin, 0);
    return position < 0 ? -1 : position + pending - (stream->__read_end - stream->__read);
}

int fseeko(FILE *stream, off_t offset, int origin) { return fseek(stream, offset, origin); }
off_t ftello(FILE *stream) { return ftell(stream); }

void rewind(FILE *stream) {
    fseek(stream, 0, SEEK_SET);
    stream->__flags &= ~(STREAM_AT_END | STREAM_FAILED);
}

int fgetpos(FILE *stream, fpos_t *position) {
    position->__offset = ftell(stream);
    return position->__offset < 0 ? -1 : 0;
}

int fsetpos(FILE *stream, const fpos_t *position) {
    return fseek(stream, position->__offset, SEEK_SET);
}
