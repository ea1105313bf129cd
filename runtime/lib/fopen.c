// Provides: fopen fdopen freopen fclose

#include <errno.h>
#include <fcntl.h>
#include <kempe/linux.h>
#include <kempe/stream.h>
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
    while (*++text && *text != ',') {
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

// Mode "a" starts at the end, and "a+" reads from the start.
static void seek_to_append(int descriptor, int flags) {
    if (flags & O_APPEND && flags & O_WRONLY) seek_quietly(descriptor, 0, SEEK_END);
}

static int open_file(const char *path, int flags) {
    int descriptor = __kempe_open(path, flags, 0666);
    if (descriptor >= 0) seek_to_append(descriptor, flags);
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
    if (__kempe_close(stream->__descriptor) < 0) result = EOF;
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
    if (!stream) __kempe_close(descriptor);
    return stream;
}

FILE *fdopen(int descriptor, const char *mode_text) {
    struct mode mode;
    if (!parse_mode(mode_text, &mode)) return NULL;
#ifdef __linux__
    enum { GET_FLAGS = 3, SET_FLAGS = 4 };
    long flags = __kempe_system(SYS_FCNTL, descriptor, GET_FLAGS, 0, 0);
    if (flags < 0) return NULL;
    if ((flags & O_ACCMODE) != O_RDWR && (flags & O_ACCMODE) != (mode.open & O_ACCMODE)) {
        errno = EINVAL;
        return NULL;
    }
    if (mode.open & O_APPEND & ~flags) {
        if (__kempe_system(SYS_FCNTL, descriptor, SET_FLAGS, flags | O_APPEND, 0) < 0) return NULL;
        seek_to_append(descriptor, mode.open);
    }
#endif
    return new_stream(descriptor, mode.stream);
}

// Opens the file behind a descriptor anew. Where it has no name, the descriptor serves as it is.
static int open_again(int descriptor, int flags) {
#ifndef __linux__
    return descriptor;
#endif
    char path[32] = "/proc/self/fd/", *end = path + sizeof "/proc/self/fd/";
    for (int rest = descriptor; rest >= 10; rest /= 10) end++;
    for (int rest = descriptor; end[-1] != '/'; rest /= 10) *--end = (char)('0' + rest % 10);
    int opened = open_file(path, flags & ~O_CREAT);
    return opened < 0 && errno == ENOENT ? descriptor : opened;
}

// On Linux the stream keeps its descriptor's number, which for a standard stream others rely on.
FILE *freopen(const char *path, const char *mode_text, FILE *stream) {
    struct mode mode;
    int kept = stream->__descriptor, opened = -1;
    __kempe_flush(stream);
    if (parse_mode(mode_text, &mode))
        opened = path ? open_file(path, mode.open) : open_again(kept, mode.open);
    if (opened < 0) {
        int cause = errno;
        close_file(stream);
        errno = cause;
        return NULL;
    }
    if (kept >= 0 && opened != kept) {
#ifdef __linux__
        __kempe_system(SYS_DUP3, opened, kept, mode.open & O_CLOEXEC, 0);
        __kempe_close(opened);
#else
        __kempe_close(kept);
        kept = opened;
#endif
    }
    stream->__descriptor = kept >= 0 ? kept : opened;
    stream->__read = stream->__read_end = NULL;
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
