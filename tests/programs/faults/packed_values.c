// Accesses that are split into bytes move the same values as whole ones.
#include <stdio.h>
#include <string.h>

struct pair { long a; double b; };
struct __attribute__((packed)) record {
    char tag;
    short half;
    unsigned short positive;
    int word;
    long wide;
    float single;
    double real;
    long bits : 45;
    struct pair pair;
};
struct __attribute__((packed, aligned(2))) even { short pad; long wide; };
struct text { char bytes[13]; };

__attribute__((noinline)) struct pair make(long n) { return (struct pair){n, n / 4.0}; }
__attribute__((noinline)) struct text next(struct text t) { return t.bytes[11]++, t; }

__attribute__((noinline)) void fill(struct record *r, struct even *e, long n) {
    *r = (struct record){1, n, n, n, n << 20, n / 8.0f, n / 16.0, n * 1000000, make(n)};
    e->wide = n * 0x1000100010001;
}

int main(void) {
    struct record records[2];
    struct even even;
    fill(&records[1], &even, -1234);
    struct record *volatile r = &records[1];
    printf("%d %d %d %ld %g %g %ld %ld %g %lx\n", r->half, r->positive, r->word, r->wide, r->single,
           r->real, (long)r->bits, r->pair.a, r->pair.b, even.wide);
    char buffer[20] = "-hello, world";
    struct text *volatile t = (struct text *)(buffer + 1);
    *t = next(*t);
    unsigned word;
    memcpy(&word, t, 4);
    printf("%s %x\n", buffer, word);
}
