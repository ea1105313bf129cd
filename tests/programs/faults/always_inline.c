// An always_inline function needs no definition, at any level and in any caller.
#include <setjmp.h>
#include <stdio.h>

#define DEMANDED extern inline __attribute__((gnu_inline, always_inline))
struct pair { long a, b, c; };

DEMANDED int twice(int n) { return n += n; }
DEMANDED int clamp(int n) { if (n > 9) return 9; return twice(n); }
DEMANDED struct pair swap(struct pair p) { return (struct pair){p.b, p.a, p.c++}; }
DEMANDED char *scratch(int size) { return __builtin_alloca(size); }

static jmp_buf buffer;

int jumps(int n) {
    if (setjmp(buffer)) return clamp(n);
    longjmp(buffer, 1);
}

int main(void) {
    int n = 2, sum = 0;
    for (int i = 0; i < 12; i += 5) sum += clamp(i) + twice(n);
    struct pair p = swap(swap(swap((struct pair){1, 2, 3})));
    char *text = scratch(n + 6);
    snprintf(text, 8, "%d", jumps(4));
    printf("%d %d %ld %ld %ld %s\n", n, sum, p.a, p.b, p.c, text);
}
