// Loops whose iterations may overlap, run with their arrays at every small distance from each other.
// Each is compared with the same loop through volatile pointers, which nothing may reorder.
#include <stdio.h>
#include <string.h>

enum { SIZE = 96, MIDDLE = 40 };

#define LOOP(name, To, From, ...)                                                       \
    __attribute__((noinline)) void name(void *x, void *y, int n) {                      \
        To *a = x;                                                                      \
        From *b = y;                                                                    \
        __VA_ARGS__;                                                                    \
    }                                                                                   \
    void name##_in_order(void *x, void *y, int n) {                                     \
        volatile To *a = x;                                                             \
        volatile From *b = y;                                                           \
        __VA_ARGS__;                                                                    \
    }
typedef unsigned word;
typedef unsigned char byte;

LOOP(scaled, word, word, for (int i = 0; i < n; i++) a[i] = b[i] * 3 + a[i] * 5)
LOOP(downward, word, word, for (int i = n; i >= 0; i--) a[i] = b[i] * b[i + 1] + 1)
LOOP(gathered, word, word, for (int i = 0; i < n; i++) a[i] = b[2 * i] * b[2 * i + 1])
LOOP(by_one_factor, word, word, for (int i = 0; i < n; i++) a[i] = a[i] * b[3] + 7)
LOOP(into_one_sum, word, word, for (int i = 0; i < n; i++) a[2] += b[i] * b[i])
LOOP(reversed, word, word, for (int i = 0; i < n; i++) a[i] = b[n - i] * 9 + 1)
LOOP(from_bytes, word, byte, for (int i = 0; i < n; i++) a[i] = b[i] * b[i + 1] + 1)
LOOP(two_stores, word, word, for (int i = 0; i < n; i++) a[i] = b[i] * 7, b[i] = a[i + 1] * a[i])
LOOP(recurrence, word, word, for (int i = 0; i < n; i++) a[i] = a[i - 1] * b[i] + a[i - 2])
LOOP(spoiled, word, word, for (int i = 0; i < n; i++) a[i] = a[i - 1] * 3 + 1, b[i] = i)
LOOP(narrowed, byte, byte, for (int i = 0; i < n; i++) a[i] = (a[i - 1] >> 1) + a[i - 3] * b[i] + 200)
LOOP(sometimes, word, word, for (int i = 0; i < n; i++) if (a[i - 1] & 4) a[i] = b[i] + a[i - 1])
LOOP(unswitched, word, word, for (int i = 0; i < n; i++) if (n & 1) a[i] += b[i]; else b[i] -= a[i] * 3)
LOOP(twelve, word, word, for (int i = 0; i < 12 * 3; i += 3) a[i] = b[i] * b[i] * n)

typedef void loop(void *, void *, int);

static int differences(loop *fast, loop *in_order) {
    int count = 0;
    for (int distance = -9; distance <= 9; distance++)
        for (int n = 0; n < 20; n += 1 + n / 6) {
            word ours[SIZE], right[SIZE];
            for (int i = 0; i < SIZE; i++) ours[i] = right[i] = i * 2654435761u + n;
            fast(ours + MIDDLE, ours + MIDDLE + distance, n);
            in_order(right + MIDDLE, right + MIDDLE + distance, n);
            count += memcmp(ours, right, sizeof ours) != 0;
        }
    return count;
}

#define CHECK(name) printf("%s: %d differences\n", #name, differences(name, name##_in_order))

int main(void) {
    CHECK(scaled), CHECK(downward), CHECK(gathered), CHECK(by_one_factor), CHECK(into_one_sum);
    CHECK(reversed), CHECK(from_bytes), CHECK(two_stores), CHECK(recurrence), CHECK(spoiled);
    CHECK(narrowed), CHECK(sometimes), CHECK(unswitched), CHECK(twelve);
}
