/* The SysY library over the system's C library, the same object for every compiler.
 * Integers bypass scanf and printf, whose cost would hide the differences between compilers. */
#include <stdarg.h>
#include <stdio.h>

int getch(void) { return getchar_unlocked(); }

int getint(void) {
    int c;
    do c = getchar_unlocked();
    while (c != EOF && c <= ' ');
    int negative = c == '-';
    if (c == '-' || c == '+') c = getchar_unlocked();
    unsigned value = 0;
    for (; c >= '0' && c <= '9'; c = getchar_unlocked()) value = value * 10 + (c - '0');
    if (c != EOF) ungetc(c, stdin);
    return negative ? -value : value;
}

float getfloat(void) {
    float value;
    return scanf("%a", &value) == 1 ? value : 0;
}

int getarray(int *values) {
    int count = getint();
    for (int i = 0; i < count; i++) values[i] = getint();
    return count;
}

int getfarray(float *values) {
    int count = getint();
    for (int i = 0; i < count; i++) values[i] = getfloat();
    return count;
}

void putch(int c) { putchar_unlocked(c); }

void putint(int value) {
    char digits[10];
    int count = 0;
    unsigned rest = value < 0 ? -(unsigned)value : (unsigned)value;
    do digits[count++] = '0' + rest % 10;
    while (rest /= 10);
    if (value < 0) putch('-');
    while (count) putch(digits[--count]);
}

void putfloat(float value) { printf("%a", value); }

void putarray(int count, const int *values) {
    putint(count);
    putch(':');
    for (int i = 0; i < count; i++) putch(' '), putint(values[i]);
    putch('\n');
}

void putfarray(int count, const float *values) {
    putint(count);
    putch(':');
    for (int i = 0; i < count; i++) putch(' '), putfloat(values[i]);
    putch('\n');
}

void putf(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
}

/* The whole process is measured, and reading a clock would make its instruction count vary. */
void _sysy_starttime(int line) { (void)line; }
void _sysy_stoptime(int line) { (void)line; }
