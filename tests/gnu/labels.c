// A label's address lies in its function's code, also if that goes through the assembler.
#include <stdio.h>

#pragma GCC diagnostic ignored "-Wpointer-arith"

extern char __start_marked[], __stop_marked[];

static int is_inside(void *address) {
    return (char *)address >= __start_marked && (char *)address < __stop_marked;
}

__attribute__((section("marked"), noinline)) static void *here(void) {
    puts("here");
here:
    return &&here;
}

__attribute__((section("marked"), noinline)) static int jump(int way) {
    static void *table[] = {&&first, &&second};
    static const int distances[] = {0, &&second - &&first};
#ifdef WITH_ASSEMBLY
    asm volatile("nop");
#endif
    printf("%d %d\n", is_inside(table[way]), table[0] + distances[way] == table[way]);
    goto *table[way];
first:
    return puts("first");
second:
    return printf("second\n");
}

// Only another file could define it.
inline int borrowed(void) {
    static void *const table[] = {&&only};
    goto *table[0];
only:
    return 1;
}

int main(int argc, char **argv) {
    printf("%d\n", is_inside(here()));
    jump(argc), jump(argc - 1);
}
