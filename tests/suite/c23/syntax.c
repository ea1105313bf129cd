// Literals, attributes, functions, initializers and directives. It ends with 0 if all holds.
#include <assert.h>
#include <stdarg.h>
#include <string.h>

#define IS(expr, ...) _Generic((expr), __VA_ARGS__: true, default: false)
#define GLUE(a, b) a##b
#define MILLION 1'000'000 /* a quote does not hide
                             this comment */
#if 0
1'0 /*
#else
*/
#elifndef MILLION
#error
#elifdef MILLION
static_assert(MILLION == 1000000 && 0b1'01 == 5 && 0xA'b == 171 && GLUE(1'0, u) == 10);
#endif
#if 1'0 != 10 || u8'\xff' != 255 || !true
#error
#endif
static_assert(IS(u8'a', unsigned char) && IS(u8"a"[0], unsigned char) && IS('a', int));

#if !__has_c_attribute(__nodiscard__) || !__has_c_attribute(gnu::packed) || \
    __has_c_attribute(packed) || __has_c_attribute(other::packed)
#error
#endif
[[]];
struct [[gnu::packed]] tight { char c; [[maybe_unused]] int i; };
enum [[deprecated]] old { unused [[deprecated("why")]] = 1 };
int aligned [[__gnu__::__aligned__(64), maybe_unused]] [2];
[[nodiscard("why"), gnu::noinline]] static int first [[maybe_unused]] (int a, [[maybe_unused]] int) {
    return a;
}
static_assert(sizeof(struct tight) == 5 && __alignof__(aligned) == 64);

static long add(...) {
    va_list list;
    va_start(list);
    long sum = va_arg(list, int);
    sum += va_arg(list, double);
    va_end(list);
    return sum;
}
int nothing();
static_assert(!IS(nothing, int (*)(int)));

#define NAME "data.txt"
#define TWO 2
static const char text[] = {
#embed NAME limit(TWO + 1) prefix('<',) __suffix__(, '>', 0)
};
static const int empty =
#embed "data.txt" limit(0) prefix(wrong) if_empty(-TWO)
    ;
#if __has_embed(NAME) != __STDC_EMBED_FOUND__ || __has_embed("data.txt" limit(0)) != __STDC_EMBED_EMPTY__ || \
    __has_embed("absent") || __has_embed(<data.txt>) || __has_embed(NAME other::parameter(1))
#error
#endif

[[gnu::noinline]] static int dirty_then_clear(int count) {
    int total = 0;
    for (int round = 0; round < 2; round++) {
        int values[count][2] = {};
        total += values[count - 1][1];
        memset(values, 1, sizeof values);
    }
    return total;
}

int main() {
    int zero = {};
    assert(1'0.2'5e0'1 == 102.5 && first(4, 5) == 4 && add(1, 2.0) == 3);
    assert(!strcmp(text, "<abc>") && empty == -2 && !dirty_then_clear(9));
    switch (zero) {
    case 0:
        [[fallthrough]];
    default:
        [[maybe_unused]] int declared;
    }
    goto end;
    [[maybe_unused]] spare: [[]] return 1;
end:
}
