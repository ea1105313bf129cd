// Each operation that a small processor lacks, to be compared with RV64GC's instructions.

#include "digest.h"

typedef unsigned long long u64;

#define BITS(From, To, x) ((union { From from; To to; }){x}.to)

// Exponents gather at both ends, around one, and near the previous one.
static u64 real_bits(int precision, int exponent_bits) {
    static int previous;
    int all_ones = (1 << exponent_bits) - 1;
    unsigned choice = next(), near = choice >> 8 & (choice & 8 ? 3 : 63);
    switch (choice % 8) {
    case 0: previous = near; break;
    case 1: previous = all_ones - near; break;
    case 2: previous = all_ones / 2 + near; break;
    case 3: previous = all_ones / 2 - near; break;
    case 4: previous = next(); break;
    case 5: previous += near; break;
    case 6: previous = all_ones / 2 + (near & 1 ? 127 : -127) - (int)near / 2; break;
    }
    u64 fraction = choice & 16 ? pattern() : pattern() ^ pattern();
    u64 top = (choice >> 31) << exponent_bits | (previous & all_ones);
    return top << (precision - 1) | fraction >> (65 - precision);
}

static float any_float(void) { return BITS(unsigned, float, real_bits(24, 8)); }
static double any_double(void) { return BITS(u64, double, real_bits(53, 11)); }

static u64 any_long(void) {
    unsigned choice = next();
    return (pattern() ^ pattern()) >> (choice & 64 ? choice % 64 : 0);
}

static unsigned any_int(void) {
    u64 wide = any_long();
    return next() & 1 ? wide : wide >> 32;
}

static void note_f(float x) { note(BITS(float, unsigned, x)); }
static void note_d(double x) { note(BITS(double, u64, x)); }

#define FLOATS(note_real, root, fused) \
    SWEEP(1, note_real(x + y), note_real(x - y), note_real(x - x), note_real(-x)); \
    SWEEP(1, note_real(x * y)); \
    SWEEP(1, note_real(x / y), note_real(x * y / y)); \
    SWEEP(4, if (!(x < 0)) note_real(root(x * 1)), note_real(root(x * x))); \
    SWEEP(40, note_real(fused(x, y, operand())), note_real(fused(x, y, -(x * y)))); \
    SWEEP(1, note(x < y), note(x <= y), note(x > y), note(x >= y), note(x == y), note(x != -x)); \
    SWEEP(1, note(__builtin_isunordered(x, y)), note(x == x + y), note(x <= x + y)); \
    SWEEP(1, note((int)x), note((unsigned)x), note((long long)x), note((u64)x))

#define INTEGERS(Signed, bits) \
    SWEEP(1, note(x * y), note(x * -y), note((u64)(unsigned)x * (unsigned)y)); \
    SWEEP(1, if (y) note(x / y), note(x % y)); \
    SWEEP(1, if (y + 1 > 1) note((Signed)x / (Signed)y), note((Signed)x % (Signed)y)); \
    SWEEP(2, k = n % bits, note(x << k), note(x >> k), note((Signed)x >> k)); \
    SWEEP(1, note_f(x), note_f((Signed)x), note_d(x), note_d((Signed)x))

int main(void) {
#define operand any_float
    FLOATS(note_f, __builtin_sqrtf, __builtin_fmaf);
    SWEEP(1, note_d(x));
#undef operand
#define operand any_double
    FLOATS(note_d, __builtin_sqrt, __builtin_fma);
    SWEEP(1, note_f(x));
#undef operand
#define operand any_int
    INTEGERS(int, 32);
    SWEEP(2, if (x) note(__builtin_clz(x)), note(__builtin_ctz(x)), note(__builtin_clrsb(x)));
    SWEEP(2, note(__builtin_ffs(x)), note(__builtin_popcount(x)), note(__builtin_parity(x)));
    SWEEP(2, note(__builtin_bswap32(x)));
#undef operand
#define operand any_long
    INTEGERS(long long, 64);
    SWEEP(2, if (x) note(__builtin_clzll(x)), note(__builtin_ctzll(x)), note(__builtin_clrsbll(x)));
    SWEEP(2, note(__builtin_ffsll(x)), note(__builtin_popcountll(x)), note(__builtin_parityll(x)));
    SWEEP(2, note(__builtin_bswap64(x)));
}
