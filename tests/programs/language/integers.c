// Literals, promotions and conversions, both folded and computed at run time.
#include <limits.h>
#include <stdio.h>

#define TYPE(x) _Generic((x), int: "int", unsigned: "unsigned", long: "long", \
    unsigned long: "ulong", long long: "llong", unsigned long long: "ullong", default: "other")

#define CONVERT(from, value) do { \
    volatile from v = (from)(value); \
    printf(#from ": %d %d %d %d %d %d %u %ld %lu | %d %d %u\n", (_Bool)v, (signed char)v, \
        (unsigned char)v, (short)v, (unsigned short)v, (int)v, (unsigned)v, (long)v, \
        (unsigned long)v, (signed char)(from)(value), (unsigned short)(from)(value), \
        (unsigned)(from)(value)); \
} while (0)

#define OPERATE(type, x, y) do { \
    volatile type a = x, b = y; \
    type c = a; \
    printf(#type ": %ld %ld %ld %ld %ld %ld %d %d |", (long)(a + b), (long)(a - b), (long)(a / b), \
        (long)(a % b), (long)(a >> 2), (long)~a, a < b, !a); \
    printf(" %ld %ld %ld %d |", (long)((type)x / (type)y), (long)((type)x % (type)y), \
        (long)((type)x >> 2), (type)x < (type)y); \
    c += b; printf(" %ld", (long)c); \
    c /= b; printf(" %ld", (long)c); \
    c ^= 0x1a5; printf(" %ld", (long)c); \
    printf(" %ld", (long)c++); \
    printf(" %ld\n", (long)--c); \
} while (0)

enum small { ZERO, ONE };
enum negative { MINUS = -1 };
enum wide { BIG = 0x100000000 };
enum __attribute__((packed)) tiny { BYTE = 200 };

signed char narrow(signed char c, unsigned short s) { return c + s; }

int main(void) {
    puts(TYPE(2147483647)), puts(TYPE(2147483648)), puts(TYPE(0x80000000)), puts(TYPE(1u + 1l));
    puts(TYPE(0xffffffffffffffff)), puts(TYPE(1ul + 1ll)), puts(TYPE('a')), puts(TYPE(1 << 2l));
    puts(TYPE((short)1 + (unsigned char)1)), puts(TYPE(sizeof 0)), puts(TYPE(1 ? 1 : 1u));
    printf("%d %d %d %d %d\n", 0b101, 017, 0XaB, 'ab', '\377' == (char)255);
    CONVERT(signed char, -100);
    CONVERT(unsigned char, 200);
    CONVERT(short, -30000);
    CONVERT(unsigned short, 0xff00);
    CONVERT(int, INT_MIN + 0x180);
    CONVERT(unsigned, 0xfffffe81);
    CONVERT(long, LONG_MIN);
    CONVERT(unsigned long, 0x1234567890abcdef);
    OPERATE(signed char, -127, -7);
    OPERATE(unsigned char, 250, 9);
    OPERATE(short, -32000, 77);
    OPERATE(int, -1000, 7);
    OPERATE(unsigned, 4000000000, 7);
    OPERATE(long, -9000000000, -11);
    OPERATE(unsigned long, -5, 3);

    _Bool flag = 0;
    int seen = flag--;
    seen = seen * 10 + flag, flag += 2, seen = seen * 10 + flag, flag *= 0.5;
    printf("%d %d\n", seen, flag);
    unsigned char wraps = 255, bytes[2] = {255, 1};
    printf("%d", ++wraps), printf(" %d", bytes[0] += 2), printf(" %d\n", bytes[1] = 0x1ff);
    printf("%zu %zu %zu %d %d\n", sizeof(enum small), sizeof(enum wide), sizeof(enum tiny),
        (enum small)-1 > 0, (enum negative)-1 > 0);
    printf("%d %d %d\n", narrow(100, 100), -1 < 1u, -1l < 1u);
    return 0;
}
