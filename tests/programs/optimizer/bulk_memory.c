// Loops that may become `memset` or `memcpy`, in each form and at lengths around the threshold.
#include <stdio.h>

enum { SIZE = 120 };
static signed char bytes[SIZE], other_bytes[SIZE];
static int words[SIZE], other_words[SIZE];
static double reals[SIZE];

#define LOOP(name, ...) \
    __attribute__((noinline, used)) static long name(int low, int high) { __VA_ARGS__ }

LOOP(up, int i; for (i = low; i < high; i++) words[i] = 0; return i;)
LOOP(up_inclusive, int i; for (i = low; i <= high; i++) words[i + 1] = -1; return i;)
LOOP(down, int i; for (i = high; i > low; i--) bytes[i] = high; return i;)
LOOP(down_inclusive, int i; for (i = high; i >= low; i--) reals[i] = 0; return i;)
LOOP(mirrored, for (int i = low; i < high; i++) words[110 - i] = 0x07070707; return 0;)
LOOP(is_unsigned, unsigned i; for (i = low; i < (unsigned)high; i++) bytes[i] = 9; return i;)
LOOP(by_pointer, int *p = words + low; while (p < words + high) *p++ = 0; return p - words;)
LOOP(counted, signed char *p = bytes + low; unsigned n = high; while (n--) *p++ = 1; return p - bytes;)
LOOP(two_counters, int j = 3; for (int i = low; i < high; i++) words[j++] = other_words[i]; return j;)
LOOP(copies_down, while (high > low) { high--; bytes[high] = other_bytes[high + 2]; } return high;)
LOOP(known_length, for (int i = 0; i < 26; i++) bytes[i + 3] = 5; return 0;)
LOOP(overlaps, for (int i = low; i < high; i++) words[i + 1] = words[i]; return 0;)
LOOP(reverses, for (int i = low; i < high; i++) words[i] = other_words[110 - i]; return 0;)
LOOP(widens, for (int i = low; i < high; i++) words[i] = bytes[i]; return 0;)
LOOP(negative_zero, for (int i = low; i < high; i++) reals[i] = -0.0; return 0;)
LOOP(keeps_last, int v = 0; for (int i = low; i < high; i++) words[i] = v = other_words[i]; return v;)

static unsigned run(long (*loop)(int, int), int low, int high) {
    for (int i = 0; i < SIZE; i++) {
        bytes[i] = words[i] = reals[i] = i + 1;
        other_bytes[i] = other_words[i] = -3 * i;
    }
    unsigned hash = loop(low, high);
    for (int i = 0; i < SIZE; i++)
        hash = hash * 31 + bytes[i] * 7u + words[i] + (1 / reals[i] < 0) + (int)reals[i];
    return hash;
}

int main(void) {
    long (*loops[])(int, int) = {
        up, up_inclusive, down, down_inclusive, mirrored, is_unsigned, by_pointer, counted,
        two_counters, copies_down, known_length, overlaps, reverses, widens, negative_zero, keeps_last,
    };
    const int lengths[] = {-2, 0, 1, 31, 32, 33, 34, 100};
    for (int i = 0; i < 16; i++) {
        unsigned hash = 0;
        for (int j = 0; j < 8; j++) hash = hash * 33 + run(loops[i], 5, 5 + lengths[j]);
        printf("%08x\n", hash);
    }
}
