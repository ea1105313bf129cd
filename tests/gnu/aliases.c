// Several names for one symbol. gcc gives the expected output.
#include <stdio.h>

#pragma weak early
#pragma weak other_name = twice
#pragma weak missing
#pragma redefine_extname renamed twice

int twice(int x) { return 2 * x; }
static int thrice(int x) { return 3 * x; }
int early(void) { return 1; }
int other_name(int), renamed(int), missing(void);

int direct(int) __attribute__((alias("thrice")));
int chained(int) __attribute__((alias("direct")));
int replaceable(int) __attribute__((weak, alias("thrice")));
static int local(int) __attribute__((alias("labeled_symbol")));
static int labeled(int) __asm__("labeled_symbol");
static int labeled(int x) { return -x; }

int counter = 5;
extern int same __attribute__((alias("counter")));
extern int weakly_same __attribute__((weak, alias("counter")));
static int *const pointer = &weakly_same;
__attribute__((common)) int merged;

static int maybe_absent(void) __attribute__((weakref("absent")));
static int maybe_twice(int) __attribute__((weakref, alias("twice")));

__attribute__((noinline)) static void bump(void) { weakly_same++; }

int main(void) {
    printf("%d %d %d %d\n", early(), other_name(2), renamed(3), missing ? missing() : -1);
    printf("%d %d %d %d\n", direct(1), chained(2), replaceable(3), local(4));
    printf("%d %d\n", maybe_absent ? maybe_absent() : -1, maybe_twice(5));
    counter = 6, same++, weakly_same *= 2, merged += counter;
    printf("%d %d %d %d\n", counter, same, weakly_same, merged);
    counter = 2, *pointer = 3;
    printf("%d\n", counter);
    for (int i = 0; i < 20; i++) counter += i, *pointer ^= 1;
    counter++, bump();
    printf("%d\n", counter);
}
