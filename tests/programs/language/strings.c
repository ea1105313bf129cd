// Escapes, prefixes and the joining of literals.
#include <stddef.h>
#include <stdio.h>

#define UNITS(literal) do { \
    printf("%zu:", sizeof (literal)[0]); \
    for (size_t i = 0; i < sizeof literal / sizeof *literal; i++) \
        printf(" %llx", (literal)[i] & ((1ull << 8 * sizeof *literal) - 1)); \
    putchar('\n'); \
} while (0)

wchar_t wide[] = L"añ";
unsigned short cut[2] = u"xy";

int main(void) {
    UNITS("\a\b\e\f\n\r\t\v\\\'\"\?");
    UNITS("\0\18\1234\x4g" "\x1" "2");
    UNITS("é\u00e9\U0001F600");
    UNITS(u8"€");
    UNITS(u"é😀\xffff");
    UNITS(U"é" "😀");
    UNITS("a" L"\777");
    UNITS(wide);
    UNITS(cut);
    printf("%x %x %x %zu %zu\n", L'€', u'é', U'😀', sizeof u'a', sizeof 'a');
    static int length = __builtin_strlen("four\0more");
    return length;
}
