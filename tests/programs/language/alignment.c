// `aligned`, `_Alignas` and `mode` in each position, and attributes that change types and calls.
#include <stddef.h>
#include <stdio.h>

#define ALIGNED(n) __attribute__((aligned(n)))
#define SHOW(x) printf("%s = %ld\n", #x, (long)(x))

int *ALIGNED(32) *inner;
int(ALIGNED(32) * pointee);
struct lowered { char c; int *ALIGNED(2) p; };
struct gap { char before; int : 0 ALIGNED(16); char after; };
struct anonymous { char c; ALIGNED(16) struct { int a; }; _Alignas(16) struct { int b; }; };
struct narrow { char c; int bits : 3 __attribute__((mode(QI))); };
typedef int last ALIGNED(16) ALIGNED(8);
typedef int roomy ALIGNED(64);
extern int redeclared;
roomy redeclared;
int *whole __attribute__((mode(DI)));
enum mixed { high = 0x80000000, low = -1 };
struct { _Bool flag : 1; unsigned byte : 8; short half : 16; } bits;

typedef union { int number; unsigned natural; } either __attribute__((transparent_union));
long as_member(either);
long early(void) { return as_member(-5); }
long as_member(int number) { return number; }
long as_union(either value) { return value.number; }

__attribute__((optimize("wrapv"))) int overflows(int n) { return n + 1 < n; }

static char order[4], *next = order;
static void third(void) __attribute__((constructor(65535)));
__attribute__((constructor)) static void second(void) { *next++ = 'b'; }
static void third(void) { *next++ = 'c'; }
__attribute__((constructor(101))) static void first(void) { *next++ = 'a'; }

int main(void) {
    SHOW(__alignof__(inner));
    SHOW(__alignof__(*inner));
    SHOW(__alignof__(*pointee));
    SHOW(sizeof(struct lowered));
    SHOW(offsetof(struct gap, after));
    SHOW(offsetof(struct anonymous, a));
    SHOW(offsetof(struct anonymous, b));
    SHOW(sizeof(struct narrow));
    SHOW(_Alignof(last));
    SHOW(_Alignof(int ALIGNED(32)));
    SHOW(__alignof__(redeclared));
    SHOW(sizeof *whole);
    SHOW(sizeof high);
    int *volatile literal = (_Alignas(128) int[]){1, 2};
    SHOW((size_t)literal % 128);
    SHOW(_Generic(bits.flag, _Bool: 1, default: 0));
    SHOW(_Generic(bits.byte, unsigned char: 1, default: 0));
    SHOW(sizeof((void)0, bits.half));
    SHOW(bits.byte - 1);
    SHOW(early() + as_union(-7));
    volatile int most = 0x7fffffff;
    SHOW(overflows(most));
    puts(order);
    return 0;
}
