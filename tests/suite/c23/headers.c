// What C23 adds to the headers. It ends with 0 if all holds.
#include <assert.h>
#include <float.h>
#include <limits.h>
#include <stdbit.h>
#include <stdckdint.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#include <tgmath.h>

static_assert(BOOL_WIDTH == 1 && LLONG_WIDTH == 64 && INT_FAST16_WIDTH == 64 && SIZE_WIDTH == 64);
static_assert(sizeof sqrt(1.f) == 4 && sizeof pow(1.f, 2) == 8 && sizeof fma(1.f, 1.f, 1.f) == 4);

int main(int count, char **) {
    if (count < 1) unreachable();
    signed char small;
    assert(!ckd_add(&small, 126, count) && ckd_mul(&small, small, 2) && small == -2);
    assert(!ckd_sub(&small, 0u, 128u) && small == -128);

    unsigned char byte = 0b0011'0100;
    assert(stdc_leading_zeros(byte) == 2 && stdc_trailing_zeros(byte) == 2 && stdc_count_zeros(byte) == 5);
    assert(stdc_first_leading_one(byte) == 3 && stdc_first_trailing_zero(byte) == 1);
    assert(stdc_bit_floor(byte) == 32 && stdc_bit_ceil(byte) == 64 && !stdc_has_single_bit(byte));
    assert(stdc_leading_ones(~0ul) == 64 && stdc_first_leading_zero(~0u) == 0 && stdc_bit_ceil(0u) == 1);

    float signaling = FLT_SNAN;
    uint32_t bits;
    memcpy(&bits, &signaling, 4);
    assert(bits == 0x7fa00000 && isinf(INFINITY) && DBL_NORM_MAX == DBL_MAX);
    assert(ldexp(1.5f, count) == 3 && lround(2.5) == 3 && hypot(3, 4.f) == 5);
}
