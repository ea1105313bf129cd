#ifndef _KEMPE_STREAM_H
#define _KEMPE_STREAM_H

// The buffering under <stdio.h>. Internal to the library.
//
// A stream is idle, reading or writing. The cursors of the other direction are null, so that getc
// and putc each need one comparison. Only a fully buffered stream has room before `__write_end`.
// On bare metal, output is not buffered.

#include <errno.h>
#include <kempe/system.h>
#include <stdio.h>

enum {
    STREAM_READABLE = 1,
    STREAM_WRITABLE = 2,
    STREAM_APPENDS = 4,
    STREAM_AT_END = 8,
    STREAM_FAILED = 16,
    STREAM_LINE_BUFFERED = 32,
    STREAM_UNBUFFERED = 64,
    // The first write asks whether this is a terminal.
    STREAM_BUFFERING_UNDECIDED = 128,
    // The current call must flush before it returns.
    STREAM_FLUSH_DUE = 256,
    // The buffer is the caller's string, and there is no file.
    STREAM_STRING = 512,
    STREAM_ALLOCATED = 1024
};

// The bytes that ungetc may use before each buffer.
enum { PUSHBACK_SIZE = 8 };

// The open streams, linked by `__next`.
extern FILE *__kempe_streams;

// Buffers output, and returns how much it took. End each call of the library with __kempe_settle.
size_t __kempe_put(FILE *stream, const void *data, size_t size);
// Flushes if the stream's buffering asks for that now. Returns 0 or EOF.
int __kempe_settle(FILE *stream);
// Writes pending output or gives back unread input, and leaves the stream idle. Returns 0 or EOF.
int __kempe_flush(FILE *stream);
// What `__kempe_flush_streams` is set to, once a stream is in use.
void __kempe_flush_at_exit(void);
// Refills an empty buffer. Returns whether there is input.
int __kempe_fill(FILE *stream);

// Leaves errno alone.
static inline off_t seek_quietly(int descriptor, off_t offset, int origin) {
    int error = errno;
    off_t position = __kempe_seek(descriptor, offset, origin);
    errno = error;
    return position;
}

#endif
