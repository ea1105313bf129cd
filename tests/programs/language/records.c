// Layout, bit-fields, and structs as values.
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>

#define SHOW(type, last) printf(#type " %zu %zu %zu\n", sizeof(struct type), _Alignof(struct type), \
    offsetof(struct type, last))

struct plain { char a; long b; short z; };
struct __attribute__((packed)) tight { char a; long b; short z; };
struct member_packed { char a; int b __attribute__((packed)); short z; };
struct raised { char a; _Alignas(16) char z; } __attribute__((aligned(32)));
struct straddle { char a; int b : 20, c : 20; long : 0; char z; };
struct unnamed { char a; int : 5; char z; };
struct quad { char a; long double z; };
#pragma pack(push, 2)
struct capped { char a; long b; int c : 20, d : 20; char z; };
#pragma pack(pop)
typedef int loose __attribute__((aligned(1)));
struct lowered { char a; loose z; };

_Static_assert(sizeof(int[1l << 32][1 << 28]) == 1l << 62, "a type may be larger than any object");

struct fields { signed a : 3; unsigned b : 5; _Bool c : 1; unsigned d : 32; long e : 40; };
struct __attribute__((packed)) spanning { unsigned a : 3; long b : 63; int c : 22; };
struct shared { char before; int bits : 8; char after; };
struct pair { long n; double d; };
struct large { int items[9]; };

static struct pair swap(struct pair p) { return (struct pair){p.d, p.n}; }
static struct large count_from(int n) {
    struct large result;
    for (int i = 0; i < 9; i++) result.items[i] = n + i;
    return result;
}
static int spoil(struct large copy) { return copy.items[8] = 0; }
static double total(int count, ...) {
    va_list list, again;
    va_start(list, count);
    va_copy(again, list);
    double sum = va_arg(again, struct pair).n;
    while (count--) sum += va_arg(list, struct pair).d, sum += va_arg(list, struct large).items[1];
    va_end(list), va_end(again);
    return sum;
}

union number { float f; unsigned u; unsigned short halves[2]; };
typedef unsigned __attribute__((may_alias)) any_word;
__attribute__((noinline, used)) static unsigned pun(union number *n, float *f) {
    n->u = 0, n->f = 1, n->halves[0] = 7;
    *f = 2;
    return n->u + *(any_word *)f;
}

int main(void) {
    SHOW(plain, z), SHOW(tight, z), SHOW(member_packed, z), SHOW(raised, z), SHOW(straddle, z);
    SHOW(unnamed, z), SHOW(quad, z), SHOW(capped, z), SHOW(lowered, z);

    struct fields f = {0};
    printf("%d ", f.a = 5), printf("%d ", f.b = 63), printf("%d ", f.c = 4), printf("%d ", f.b++);
    f.d--, f.e = -3, f.a -= 2, f.e *= 1000000000;
    printf("%d %d %u %ld %d %d\n", f.a, f.b, f.d, (long)f.e, f.b - 1 < 0, f.d > 0);
    struct spanning s = {7, -2, -5};
    s.b *= 0x123456789abcdef, s.c += 0x1fffff, s.a ^= 2;
    printf("%zu %d %ld %d\n", sizeof s, s.a, (long)s.b, s.c);
    struct shared around = {1, 2, 3};
    around.bits = -1, around.after++;
    printf("%d %d %d\n", around.before, around.bits, around.after);

    struct pair a = {1, 2}, b, c;
    c = b = swap(a);
    a = swap(a);
    struct large big = count_from(10);
    spoil(big);
    printf("%ld %g %ld %d %d\n", a.n, c.d, (f.a ? b : swap(b)).n, big.items[8], count_from(3).items[4]);
    printf("%g\n", total(2, a, big, swap(a), count_from(100)));
    union number n;
    float other;
    printf("%x\n", pun(&n, &other));
    return 0;
}
