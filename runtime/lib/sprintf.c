// Provides: sprintf snprintf vsprintf vsnprintf

#include <kempe/stream.h>
#include <stdarg.h>

// No more can be counted in the result.
#define LONGEST ((size_t)__INT_MAX__ + 1)

int vsnprintf(char *text, size_t size, const char *format, va_list arguments) {
    unsigned char nowhere;
    FILE stream = {.__flags = STREAM_WRITABLE | STREAM_STRING};
    stream.__buffer = stream.__write = size ? (unsigned char *)text : &nowhere;
    stream.__capacity = size == 0 ? 0 : (size < LONGEST ? size : LONGEST) - 1;
    // The end must not wrap around.
    if (stream.__capacity > ~(size_t)text) stream.__capacity = ~(size_t)text;
    stream.__write_end = stream.__buffer + stream.__capacity;
    int count = vfprintf(&stream, format, arguments);
    *stream.__write = '\0';
    return count;
}

int vsprintf(char *text, const char *format, va_list arguments) {
    return vsnprintf(text, LONGEST, format, arguments);
}

int snprintf(char *text, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int count = vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return count;
}

int sprintf(char *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int count = vsnprintf(text, LONGEST, format, arguments);
    va_end(arguments);
    return count;
}
