// Provides: fputc putc putchar

#include <stdio.h>

int fputc(int c, FILE *stream) {
    return putc_unlocked(c, stream);
}

int putc(int c, FILE *stream) {
    return putc_unlocked(c, stream);
}

int putchar(int c) {
    return putchar_unlocked(c);
}
