// Provides: getint getch getarray putint putch putarray

// SysY's integer input and output. The SysY files use POSIX alone, so they suit any C library.

#define _POSIX_C_SOURCE 200809L
#include <stdio.h>

int getch(void) {
    return getchar_unlocked();
}

// Like scanf's %d. Gives 0 if no number follows.
int getint(void) {
    int c;
    do c = getchar_unlocked();
    while (c == ' ' || (c >= '\t' && c <= '\r'));
    int negative = c == '-';
    if (c == '-' || c == '+') c = getchar_unlocked();
    unsigned value = 0;
    for (; (unsigned)c - '0' < 10; c = getchar_unlocked()) value = value * 10 + (c - '0');
    ungetc(c, stdin);
    return (int)(negative ? -value : value);
}

int getarray(int items[]) {
    int count = getint();
    for (int i = 0; i < count; i++) items[i] = getint();
    return count;
}

void putch(int c) {
    putchar_unlocked(c);
}

void putint(int value) {
    char text[11], *end = text + sizeof text, *next = end;
    unsigned rest = value < 0 ? -(unsigned)value : (unsigned)value;
    do *--next = (char)('0' + rest % 10);
    while (rest /= 10);
    if (value < 0) *--next = '-';
    for (; next != end; next++) putchar_unlocked(*next);
}

void putarray(int count, int items[]) {
    putint(count);
    putch(':');
    for (int i = 0; i < count; i++) {
        putch(' ');
        putint(items[i]);
    }
    putch('\n');
}
