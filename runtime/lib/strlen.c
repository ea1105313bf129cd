// Provides: strlen

#include <kempe/types.h>
#include <kempe/word.h>

// An aligned word never crosses a page, so reading past the terminator is safe.
size_t strlen(const char *text) {
    const char *next = text;
    for (; !BY_WORDS || misalignment(next); next++)
        if (!*next) return next - text;
    while (!has_zero_byte(*(const any_word *)next)) next += WORD;
    while (*next) next++;
    return next - text;
}
