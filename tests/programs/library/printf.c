// Flags, widths, precisions and sizes of every conversion but the floating ones.
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

static void through_lists(const char *format, ...) {
    char text[64];
    va_list list, copy;
    va_start(list, format);
    va_copy(copy, list);
    int count = vsnprintf(text, sizeof text, format, list);
    vprintf(format, copy);
    va_end(copy);
    va_end(list);
    printf(" = %s (%d)\n", text, count);
}

int main(void) {
    const char *options[] = {"", "8", "-8", "08", "+", " ", "#", ".0", ".5", "+08.3", "#-9.4", "#010"};
    for (int i = 0; i < 12; i++) {
        for (const char *letter = "duoxX"; *letter; letter++) {
            char format[64];
            sprintf(format, "[%%%s%c]", options[i], *letter);
            printf(format, 0);
            printf(format, 42);
            printf(format, -7);
        }
        putchar('\n');
    }
    printf("%d %ld %lld %lu %lo\n", INT_MIN, LONG_MIN, LLONG_MAX, ULONG_MAX, ULONG_MAX);
    printf("%hhd %hhu %hd %hu %hhx\n", 200, -1, 70000, -1, 0x1234);
    printf("%zu %td %jd %i\n", sizeof(int), (ptrdiff_t)-3, (intmax_t)1 << 40, 5);
    printf("%" PRId64 " %" PRIx32 " %" PRIuFAST16 "\n", INT64_MIN, UINT32_MAX, UINT_FAST16_MAX);
    printf("[%*d] [%*d] [%.*d] [%.*d] [%-*.*s]\n", 5, 1, -5, 1, 3, 1, -3, 1, 6, 2, "abc");
    printf("[%c] [%3c] [%-3c] [%%] [%5s] [%.0s] [%ls] [%4.2ls] [%lc]\n", 'a', 'b', 'c', "s", "t",
           L"wide", L"wide", L'w');
    printf("[%p] [%p] [%12p] [%-7p]\n", NULL, (void *)0x1234, (void *)0xabc, NULL);

    char unterminated[3] = {'x', 'y', 'z'}, text[8];
    int whole;
    short half;
    long wide;
    printf("%.3s%n and%hn more%ln\n", unterminated, &whole, &half, &wide);
    printf("%d %d %ld\n", whole, half, wide);
    for (size_t size = 0; size <= 7; size++) {
        memset(text, '.', 7);
        text[7] = '\0';
        int count = snprintf(text, size, "%s%03d", "ab", 7);
        printf("%d %s|", count, text);
    }
    printf("%d\n", snprintf(NULL, 0, "%300d", 1));
    through_lists("%d %s %.1f %d %d %d %d %d %d", 1, "two", 3.0, 4, 5, 6, 7, 8, 9);
    return puts("done") >= 0 && fputs("", stdout) >= 0 ? 0 : 1;
}
