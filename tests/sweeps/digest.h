// Operands at the edges and at random, and a digest of what each operation makes of them.

#include <stdio.h>

static unsigned long long state, digest;

static unsigned long long next(void) {
    state ^= state << 13, state ^= state >> 7, state ^= state << 17;
    return state;
}

// Long runs of ones and of zeros make ties and carries.
static unsigned long long pattern(void) {
    unsigned long long word = next();
    switch (next() % 6) {
    case 0: return 0;
    case 1: return -1ULL << word % 64;
    case 2: return -1ULL >> word % 64;
    case 3: return 1ULL << word % 64;
    default: return word;
    }
}

static void note(unsigned long long word) {
    digest = (digest ^ word) * 0x9e3779b97f4a7c15;
    digest ^= digest >> 29;
}

#ifdef __SIZEOF_INT128__
static void note_wide(unsigned __int128 value) { note(value), note(value >> 64); }

static unsigned __int128 wide_pattern(void) {
    unsigned __int128 high = pattern();
    return high << 64 | pattern();
}
#endif

static void note_double(double value) {
    union { double value; unsigned long long word; } bits = {value};
    note(value == value ? bits.word : 1);
}

// The includer defines `operand`. `ROUNDS` comes from the command line.
#define SWEEP(cost, ...)                                 \
    state = 88172645463325252, digest = 0;               \
    for (int i = 0; i <= ROUNDS / (cost); i++) {         \
        __auto_type x = operand();                       \
        __auto_type y = operand();                       \
        unsigned long long n = pattern();                \
        int k;                                           \
        __VA_ARGS__;                                     \
    }                                                    \
    printf("%016llx %s\n", digest, #__VA_ARGS__)
