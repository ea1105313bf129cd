// Provides: __chk_fail __memcpy_chk __memmove_chk __mempcpy_chk __memset_chk
// Provides: __strcpy_chk __stpcpy_chk __strncpy_chk __stpncpy_chk __strcat_chk __strncat_chk

// These end the program if the destination, which has `room` bytes, is too small.

#define _GNU_SOURCE
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

_Noreturn void __chk_fail(void) {
    static const char message[] = "buffer overflow detected\n";
    write(2, message, sizeof message - 1);
    abort();
}

static size_t checked(size_t size, size_t room) {
    if (size > room) __chk_fail();
    return size;
}

void *__memcpy_chk(void *to, const void *from, size_t size, size_t room) {
    return memcpy(to, from, checked(size, room));
}

void *__memmove_chk(void *to, const void *from, size_t size, size_t room) {
    return memmove(to, from, checked(size, room));
}

void *__mempcpy_chk(void *to, const void *from, size_t size, size_t room) {
    return mempcpy(to, from, checked(size, room));
}

void *__memset_chk(void *to, int byte, size_t size, size_t room) {
    return memset(to, byte, checked(size, room));
}

char *__strncpy_chk(char *to, const char *from, size_t size, size_t room) {
    return strncpy(to, from, checked(size, room));
}

char *__stpncpy_chk(char *to, const char *from, size_t size, size_t room) {
    return stpncpy(to, from, checked(size, room));
}

char *__strcpy_chk(char *to, const char *from, size_t room) {
    return memcpy(to, from, checked(strlen(from) + 1, room));
}

char *__stpcpy_chk(char *to, const char *from, size_t room) {
    return (char *)mempcpy(to, from, checked(strlen(from) + 1, room)) - 1;
}

char *__strcat_chk(char *to, const char *from, size_t room) {
    checked(strlen(to) + strlen(from) + 1, room);
    return strcat(to, from);
}

char *__strncat_chk(char *to, const char *from, size_t most, size_t room) {
    checked(strlen(to) + strnlen(from, most) + 1, room);
    return strncat(to, from, most);
}
