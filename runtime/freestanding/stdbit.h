#if __has_include_next(<stdbit.h>)
#include_next <stdbit.h>
#elif !defined __STDC_VERSION_STDBIT_H__
#define __STDC_VERSION_STDBIT_H__ 202311L

#include <stddef.h>
#include <stdint.h>

#define __STDC_ENDIAN_LITTLE__ __ORDER_LITTLE_ENDIAN__
#define __STDC_ENDIAN_BIG__ __ORDER_BIG_ENDIAN__
#define __STDC_ENDIAN_NATIVE__ __BYTE_ORDER__

// The functions for the type T, which has N bits and the suffix S.
#define __KEMPE_BIT_FUNCTIONS(T, N, S) \
    static __inline unsigned stdc_bit_width_##S(T __x) { \
        return __x ? 64 - __builtin_clzll(__x) : 0; \
    } \
    static __inline unsigned stdc_leading_zeros_##S(T __x) { \
        return N - stdc_bit_width_##S(__x); \
    } \
    static __inline unsigned stdc_leading_ones_##S(T __x) { \
        return stdc_leading_zeros_##S(~__x); \
    } \
    static __inline unsigned stdc_trailing_zeros_##S(T __x) { \
        return __x ? __builtin_ctzll(__x) : N; \
    } \
    static __inline unsigned stdc_trailing_ones_##S(T __x) { \
        return stdc_trailing_zeros_##S(~__x); \
    } \
    static __inline unsigned stdc_first_leading_one_##S(T __x) { \
        return __x ? stdc_leading_zeros_##S(__x) + 1 : 0; \
    } \
    static __inline unsigned stdc_first_leading_zero_##S(T __x) { \
        return stdc_first_leading_one_##S(~__x); \
    } \
    static __inline unsigned stdc_first_trailing_one_##S(T __x) { \
        return __builtin_ffsll(__x); \
    } \
    static __inline unsigned stdc_first_trailing_zero_##S(T __x) { \
        return stdc_first_trailing_one_##S(~__x); \
    } \
    static __inline unsigned stdc_count_ones_##S(T __x) { \
        return __builtin_popcountll(__x); \
    } \
    static __inline unsigned stdc_count_zeros_##S(T __x) { \
        return N - stdc_count_ones_##S(__x); \
    } \
    static __inline _Bool stdc_has_single_bit_##S(T __x) { \
        return __x && !(__x & (__x - 1)); \
    } \
    static __inline T stdc_bit_floor_##S(T __x) { \
        return __x ? (T)1 << (stdc_bit_width_##S(__x) - 1) : 0; \
    } \
    static __inline T stdc_bit_ceil_##S(T __x) { \
        return __x > 1 ? stdc_bit_floor_##S(__x - 1) << 1 : 1; \
    }

__KEMPE_BIT_FUNCTIONS(unsigned char, 8, uc)
__KEMPE_BIT_FUNCTIONS(unsigned short, 16, us)
__KEMPE_BIT_FUNCTIONS(unsigned, 32, ui)
__KEMPE_BIT_FUNCTIONS(unsigned long, __LONG_WIDTH__, ul)
__KEMPE_BIT_FUNCTIONS(unsigned long long, 64, ull)

#define __kempe_bits(f, x) \
    _Generic((x), unsigned char: f##_uc, unsigned short: f##_us, unsigned: f##_ui, \
             unsigned long: f##_ul, unsigned long long: f##_ull)(x)

#define stdc_leading_zeros(x) __kempe_bits(stdc_leading_zeros, x)
#define stdc_leading_ones(x) __kempe_bits(stdc_leading_ones, x)
#define stdc_trailing_zeros(x) __kempe_bits(stdc_trailing_zeros, x)
#define stdc_trailing_ones(x) __kempe_bits(stdc_trailing_ones, x)
#define stdc_first_leading_zero(x) __kempe_bits(stdc_first_leading_zero, x)
#define stdc_first_leading_one(x) __kempe_bits(stdc_first_leading_one, x)
#define stdc_first_trailing_zero(x) __kempe_bits(stdc_first_trailing_zero, x)
#define stdc_first_trailing_one(x) __kempe_bits(stdc_first_trailing_one, x)
#define stdc_count_zeros(x) __kempe_bits(stdc_count_zeros, x)
#define stdc_count_ones(x) __kempe_bits(stdc_count_ones, x)
#define stdc_has_single_bit(x) __kempe_bits(stdc_has_single_bit, x)
#define stdc_bit_width(x) __kempe_bits(stdc_bit_width, x)
#define stdc_bit_floor(x) __kempe_bits(stdc_bit_floor, x)
#define stdc_bit_ceil(x) __kempe_bits(stdc_bit_ceil, x)

#endif
