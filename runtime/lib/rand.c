// Provides: rand srand random srandom

// The additive generator x[n] = x[n - 31] + x[n - 3], seeded so that it gives glibc's sequence.

#include <stdlib.h>

enum { LONG_LAG = 31, SHORT_LAG = 3, DISCARDED = 310, HISTORY = 32 };

static unsigned history[HISTORY], position;
static int seeded;

static unsigned step(void) {
    unsigned n = position++;
    return history[n % HISTORY] =
               history[(n - LONG_LAG) % HISTORY] + history[(n - SHORT_LAG) % HISTORY];
}

void srand(unsigned seed) {
    long long value = seed ? (int)seed : 1;
    for (position = 0; position < LONG_LAG; position++) {
        history[position] = (unsigned)value;
        value = value * 16807 % RAND_MAX;
        if (value < 0) value += RAND_MAX;
    }
    for (; position < LONG_LAG + SHORT_LAG; position++)
        history[position % HISTORY] = history[position - LONG_LAG];
    for (int i = 0; i < DISCARDED; i++) step();
    seeded = 1;
}

int rand(void) {
    if (!seeded) srand(1);
    return (int)(step() >> 1);
}

void srandom(unsigned seed) { srand(seed); }
long random(void) { return rand(); }
