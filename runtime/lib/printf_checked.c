// Provides: __vsnprintf_chk __vsprintf_chk __vfprintf_chk __vprintf_chk
// Provides: __snprintf_chk __sprintf_chk __fprintf_chk __printf_chk

// These end the program if the destination, which has `room` bytes, is too small. `level` asks
// glibc to check the format too.

#include <stdarg.h>
#include <stdio.h>

_Noreturn void __chk_fail(void);

int __vsnprintf_chk(char *to, size_t size, int level, size_t room, const char *format, va_list list) {
    if (size > room) __chk_fail();
    return vsnprintf(to, size, format, list);
}

int __vsprintf_chk(char *to, int level, size_t room, const char *format, va_list list) {
    if (room == (size_t)-1) return vsprintf(to, format, list);
    int length = vsnprintf(to, room, format, list);
    if (length >= 0 && (size_t)length >= room) __chk_fail();
    return length;
}

int __vfprintf_chk(FILE *file, int level, const char *format, va_list list) {
    return vfprintf(file, format, list);
}

int __vprintf_chk(int level, const char *format, va_list list) {
    return vprintf(format, list);
}

#define FORWARD(call) \
    va_list list; \
    va_start(list, format); \
    int length = call; \
    va_end(list); \
    return length

int __snprintf_chk(char *to, size_t size, int level, size_t room, const char *format, ...) {
    FORWARD(__vsnprintf_chk(to, size, level, room, format, list));
}

int __sprintf_chk(char *to, int level, size_t room, const char *format, ...) {
    FORWARD(__vsprintf_chk(to, level, room, format, list));
}

int __fprintf_chk(FILE *file, int level, const char *format, ...) {
    FORWARD(vfprintf(file, format, list));
}

int __printf_chk(int level, const char *format, ...) {
    FORWARD(vprintf(format, list));
}
