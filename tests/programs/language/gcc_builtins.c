// The builtins and floating types that code expects of a recent gcc.
#include <float.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define NAME(x) _Generic((x), float: "float", double: "double", _Float32: "_Float32", \
                         _Float64: "_Float64", _Float32x: "_Float32x")
#define SIZES(p) printf("%zd %zd %zd\n", __builtin_object_size(p, 0), __builtin_object_size(p, 1), \
                        __builtin_object_size(p, 2))

struct record { int head; char name[10]; long tail; } records[2];
static float quiet = __builtin_nanf("0x123"), signaling = __builtin_nansf("5");
static double wide[] = {0.1L, -1.0L / 3, LDBL_MIN, 1e4000L, 0x1.8p1L + 1, (long double)3 / 4};
_Static_assert(__builtin_add_overflow_p(127, 1, (signed char)0), "");
_Static_assert(__builtin_mul_overflow_p(-1ul, -1ul, 0ul) && !__builtin_sub_overflow_p(1u, 2u, 0), "");
int unknown;
_Static_assert(__builtin_constant_p(unknown && 0) && !__builtin_constant_p(unknown && 1), "");
_Static_assert(__builtin_constant_p(unknown || 1 ? 2 : unknown), "");

static unsigned bits(const float *value) {
    unsigned result;
    memcpy(&result, value, sizeof result);
    return result;
}

static double unpromoted(int count, ...) {
    va_list list;
    va_start(list, count);
    double sum = 0;
    while (count--) sum += va_arg(list, _Float32);
    va_end(list);
    return sum;
}

int main(int one, char **words) {
    printf("%s %s %s %s\n", NAME(1.f + 1.f32), NAME(1. + 1.f32x), NAME(1.f32 * 1.f32x), NAME(1. - 1.f64));
    printf("%g %d\n", unpromoted(2, 1.5f32, (_Float32)one), 0.1f32 == 0.1f);
    for (int i = 0; i < 6; i++) printf("%a ", wide[i]);
    printf("%d %lu %d %a\n", (int)-2.9L, (unsigned long)18446744073709551615.0L, 0.1L < 0.1,
           (float)0x1.00000100000001p0L);
    printf("%x %x\n", bits(&quiet), bits(&signaling));

    printf("%d %d %d %d\n", __builtin_clrsb(one - 1), __builtin_clrsb(-one), __builtin_clrsb(-256),
           __builtin_clrsbll(one));
    printf("%d %d\n", __builtin_add_overflow_p(one, 254, (unsigned char)0),
           __builtin_sub_overflow_p(0, one, 0u));
    printf("%d %d %d %d\n", __builtin_classify_type('a'), __builtin_classify_type(words),
           __builtin_classify_type(1.f), __builtin_classify_type(records[0]));
    printf("%d %s %d\n", __builtin_LINE(), __builtin_FUNCTION(), !strcmp(__builtin_FILE(), __FILE__));

    printf("%a %a %g %g\n", __builtin_powi(1.1, 37 * one), __builtin_powif(0.3f, -5 * one),
           (double)__builtin_powil(-2, 61 * one), __builtin_powi(0, one - 1));
    char *aligned = __builtin_alloca_with_align(one + 99, 4096);
    printf("%d\n", (int)((unsigned long)memset(aligned, 1, 100) % 512) + aligned[99]);

    char text[8];
    SIZES(text + 3);
    SIZES(&records[1].name[2]);
    SIZES(&records[0].tail);
    SIZES("four");
    SIZES(words[0]);
    __builtin___sprintf_chk(text, 0, sizeof text, "%d", one + 41);
    __builtin___strncat_chk(text, "abcdefgh", 2, sizeof text);
    __builtin___printf_chk(0, "%s %zu\n", text, __builtin_strnlen(text, 3));
}
