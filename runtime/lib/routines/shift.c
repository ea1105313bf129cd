// Provides: __ashldi3 __lshrdi3 __ashrdi3 __ashlti3 __lshrti3 __ashrti3

// Shifts of double words, which gcc's code calls when it is optimized for size.

#include <kempe/machine.h>

enum { LAST = WORD_BITS - 1 };

double_word DOUBLE_WORD_ROUTINE(ashl)(double_word n, int count) {
    word high = high_word(n), low = n;
    if (count > LAST) return from_words(low << (count & LAST), 0);
    return from_words(high << count | low >> 1 >> (LAST - count), low << count);
}

double_word DOUBLE_WORD_ROUTINE(lshr)(double_word n, int count) {
    word high = high_word(n), low = n;
    if (count > LAST) return high >> (count & LAST);
    return from_words(high >> count, low >> count | high << 1 << (LAST - count));
}

double_word DOUBLE_WORD_ROUTINE(ashr)(double_word n, int count) {
    long high = high_word(n);
    if (count > LAST) return from_words(high >> LAST, high >> (count & LAST));
    return from_words(high >> count, (word)n >> count | (word)high << 1 << (LAST - count));
}
