// Provides: fwrite fputs puts

#include <kempe/stream.h>
#include <string.h>

size_t fwrite(const void *items, size_t size, size_t count, FILE *stream) {
    if (size == 0) return 0;
    size_t written = __kempe_put(stream, items, size * count);
    if (__kempe_settle(stream)) return 0;
    return written == size * count ? count : written / size;
}

int fputs(const char *text, FILE *stream) {
    size_t length = strlen(text);
    return __kempe_put(stream, text, length) == length && __kempe_settle(stream) == 0 ? 1 : EOF;
}

#ifdef __linux__
#define END_LINE() putchar_unlocked('\n')
#else
#define END_LINE() (__kempe_put(stdout, "\n", 1) ? 0 : EOF)
#endif

int puts(const char *text) {
    size_t length = strlen(text);
    if (__kempe_put(stdout, text, length) != length || END_LINE() == EOF) return EOF;
    return length < __INT_MAX__ ? (int)length + 1 : __INT_MAX__;
}
