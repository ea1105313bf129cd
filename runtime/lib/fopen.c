// Provides: fopen fdopen freopen fclose

#include <errno.h>
#include <fcntl.h>
#include <kempe/stream.h>
#include <kempe/system.h>
#include <stdlib.h>

// A mode string, as flags of the stream and of open.
struct mode {
    int stream, open;
};

static int parse_mode(const char *text, struct mode *mode) {
    switch (*text) {
    case 'r':
        *mode = (struct mode){STREAM_READABLE, O_RDONLY};
        break;
    case 'w':
        *mode = (struct mode){STREAM_WRITABLE, O_WRONLY | O_CREAT | O_TRUNC};
        break;
    case 'a':
        *mode = (struct mode){STREAM_WRITABLE | STREAM_APPENDS, O_WRONLY | O_CREAT | O_APPEND};
        break;
    default:
        errno = EINVAL;
        return 0;
    }
    while (*++text) {
        if (*text == 'x') mode->open |= O_EXCL;
        if (*text == 'e') mode->open |= O_CLOEXEC;
        if (*text == '+') {
            mode->stream |= STREAM_READABLE | STREAM_WRITABLE;
            mode->open = (mode->open & ~O_WRONLY) | O_RDWR;
        }
    }
    mode->stream |= STREAM_BUFFERING_UNDECIDED;
    return 1;
}

static int open_file(const char *path, int flags) {
    int descriptor = (int)__kempe_system(SYS_OPENAT, CURRENT_DIRECTORY, (long)path, flags, 0666);
    if (descriptor >= 0 && flags & O_APPEND && flags & O_WRONLY)
        __kempe_syscall(descriptor, 0, SEEK_END, 0, 0, 0, SYS_LSEEK);
    return descriptor;
}

static FILE *new_stream(int descriptor, int flags) {
    FILE *stream = malloc(sizeof(FILE) + PUSHBACK_SIZE + BUFSIZ);
    if (!stream) return NULL;
    *stream = (FILE){
        .__buffer = (unsigned char *)(stream + 1) + PUSHBACK_SIZE,
        .__capacity = BUFSIZ,
        .__descriptor = descriptor,
        .__flags = flags | STREAM_ALLOCATED,
        .__next = __kempe_streams,
    };
    return __kempe_streams = stream;
}

static int close_file(FILE *stream) {
    int result = __kempe_flush(stream);
    if (__kempe_system(SYS_CLOSE, stream->__descriptor, 0, 0, 0) < 0) result = EOF;
    stream->__read = stream->__read_end = NULL;
    stream->__descriptor = -1;
    stream->__flags &= STREAM_ALLOCATED;
    return result;
}

FILE *fopen(const char *path, const char *mode_text) {
    struct mode mode;
    if (!parse_mode(mode_text, &mode)) return NULL;
    int descriptor = open_file(path, mode.open);
    if (descriptor < 0) return NULL;
    FILE *stream = new_stream(descriptor, mode.stream);
    if (!stream) __kempe_system(SYS_CLOSE, descriptor, 0, 0, 0);
    return stream;
}

FILE *fdopen(int descriptor, const char *mode_text) {
    struct mode mode;
    if (descriptor < 0) errno = EBADF;
    if (descriptor < 0 || !parse_mode(mode_text, &mode)) return NULL;
    return new_stream(descriptor, mode.stream);
}

FILE *freopen(const char *path, const char *mode_text, FILE *stream) {
    struct mode mode;
    if (!parse_mode(mode_text, &mode)) return NULL;
    if (path) {
        close_file(stream);
        stream->__descriptor = open_file(path, mode.open);
        if (stream->__descriptor < 0) return NULL;
    } else if (__kempe_flush(stream)) {
        return NULL;
    }
    stream->__flags = (stream->__flags & STREAM_ALLOCATED) | mode.stream;
    return stream;
}

int fclose(FILE *stream) {
    int result = close_file(stream);
    if (stream->__flags & STREAM_ALLOCATED) {
        FILE **link = &__kempe_streams;
        while (*link != stream) link = &(*link)->__next;
        *link = stream->__next;
        free(stream);
    }
    return result;
}
