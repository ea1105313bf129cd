// Several structs through va_arg, each in its own temporary, across the end of the registers.
#include <stdarg.h>
#include <stdio.h>

struct small { char a, b, c; };
struct floats { float a, b, c; };
struct mixed { double a; long b; };
struct doubles { double a, b; };
struct large { long a, middle[3], b; };
struct aligned { _Alignas(16) long a; long b; };

#define SHOW(type)                                       \
    do {                                                 \
        struct type it = va_arg(list, struct type);      \
        printf(" %g,%g", (double)it.a, (double)it.b);    \
    } while (0)

static void show_list(const char *kinds, va_list list) {
    for (; *kinds; kinds++) {
        switch (*kinds) {
        case 'i': printf(" %d", va_arg(list, int)); break;
        case 'd': printf(" %g", va_arg(list, double)); break;
        case 'S': SHOW(small); break;
        case 'F': SHOW(floats); break;
        case 'M': SHOW(mixed); break;
        case 'D': SHOW(doubles); break;
        case 'L': SHOW(large); break;
        case 'A': SHOW(aligned); break;
        }
    }
    printf("\n");
}

void show(const char *kinds, ...) {
    va_list list, again;
    va_start(list, kinds);
    va_copy(again, list);
    show_list(kinds, list);
    show_list(kinds, again);
    va_end(again);
    va_end(list);
}

double all_at_once(struct mixed named, ...) {
    va_list list;
    va_start(list, named);
    struct mixed x = va_arg(list, struct mixed), y = va_arg(list, struct mixed), z = va_arg(list, struct mixed);
    va_end(list);
    return named.a + x.a * 10 + y.a * 100 + z.a * 1000 + x.b - y.b + z.b;
}

int main(void) {
    struct small s = {1, 2, 3};
    struct floats f = {4.5f, 5.5f, 6.5f};
    struct mixed m = {7.25, 8};
    struct doubles d = {9.5, 10.5};
    struct large l = {11, {0}, 12};
    struct aligned a = {13, 14};
    show("SFMDLA", s, f, m, d, l, a);
    show("MMMMMMMi", m, m, m, m, m, m, m, 15);
    show("dDDDDdFi", 0.5, d, d, d, d, 1.5, f, 16);
    show("AiAiAiSA", a, 17, a, 18, a, 19, s, a);
    show("iiiiiiMLSL", 1, 2, 3, 4, 5, 6, m, l, s, l);
    printf("%g\n", all_at_once(m, (struct mixed){1, 2}, (struct mixed){3, 4}, (struct mixed){5, 6}));
    return 0;
}
