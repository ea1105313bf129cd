// Provides: getfloat getfarray putfloat putfarray putf

// The part of SysY's library that needs printf and scanf.

#include <stdarg.h>
#include <stdio.h>

float getfloat(void) {
    float value;
    return scanf("%a", &value) == 1 ? value : 0;
}

int getfarray(float items[]) {
    int count;
    if (scanf("%d", &count) != 1) return 0;
    for (int i = 0; i < count; i++) items[i] = getfloat();
    return count;
}

void putfloat(float value) {
    printf("%a", value);
}

void putfarray(int count, float items[]) {
    printf("%d:", count);
    for (int i = 0; i < count; i++) printf(" %a", items[i]);
    printf("\n");
}

void putf(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
}
