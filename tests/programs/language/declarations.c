// Declarators, scopes, linkage, old-style functions and attributes.
#include <stdio.h>

typedef int T, T;
typedef int operation(int);
static const operation twice, negate;
static int twice(int x) { return 2 * x; }
static int negate(int x) { return -x; }
static int (*pick(int which))(int) { return which ? twice : negate; }
static int apply(int (T), int(x));
static int apply(operation f, int x) { return (***f)(x); }

double old();
double old(c, f, p, i) char c; float f; register short *p; int i; { return c + f + *p + i; }
int prototyped_first(signed char);
int prototyped_first(c) signed char c; { return c; }

inline int shared(int x) { return x + 1; }
extern int shared(int);
static inline long double never_lowered(long double x) { __asm__("nop"); return x * 2; }

int renamed(const char *) __asm__("puts");
extern int absent __attribute__((weak));
static int order;
__attribute__((constructor(200))) static void second(void) { order = order * 10 + 2; }
__attribute__((constructor(101))) static void first(void) { order = order * 10 + 1; }
__attribute__((destructor)) static void last(void) { puts("destructor"); }

typedef union { int *number; const char *text; } either __attribute__((transparent_union));
static int first_byte(either e) { return *e.text; }
typedef unsigned byte __attribute__((mode(QI)));

int global = 1;
static int counter(void) { static int count = 5; { static int count; count++; } return count++; }
struct tag { int outer; };
_Static_assert(sizeof(struct tag) == 4 && sizeof(byte) == 1, "sizes");

int main(void) {
    short three = 3;
    printf("%d %d %g %d %d\n", pick(1)(4), apply(pick(0), 5), old(1, 2.5f, &three, 4),
        prototyped_first(-3), shared(1));
    T T = 2;
    {
        int global = T;
        { extern int global; printf("%d ", global); }
        struct tag;
        struct holder { struct tag *link; } holder;
        struct tag { long inner; } inner = {global};
        holder.link = &inner;
        enum { T = sizeof T };
        printf("%ld %d\n", holder.link->inner, T);
    }
    for (int T = 0; T < 1; T++) { int T = 9; printf("%d ", T); }
    counter();
    printf("%d %d %d %c %s\n", counter(), order, &absent == 0, first_byte("xyz"), __func__);
    __auto_type inferred = &three;
    typeof(*inferred) copy = *inferred;
    printf("%zu %d %d\n", sizeof copy, __builtin_types_compatible_p(typeof(inferred), short *),
        _Generic("", char *: 1, const char *: 2));
    const int limit = 4;
    static int from_local = limit + 1;
    struct { long double wide; int after; } zeroed = {0};
    printf("%d %d\n", from_local, zeroed.after);
    renamed("renamed");
}
