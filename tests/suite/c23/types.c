// Keywords, nullptr, constexpr, auto, enums and repeated tags. It ends with 0 if all holds.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

#define IS(expr, ...) _Generic((expr), __VA_ARGS__: true, default: false)

static_assert(__STDC_VERSION__ == 202311L && IS(true, bool) && alignof(long) == 8);
static_assert(IS(nullptr, nullptr_t) && !IS(nullptr, void *) && !IS((void *)0, nullptr_t));
static_assert(IS((typeof_unqual(const volatile int) *)0, int *));

constexpr int rank = 3;
constexpr struct { short low; unsigned bits : 3; double half; } limits = {-1, 5, 0.5};
constexpr char *nothing = nullptr;
int table[rank + limits.bits];
static_assert(sizeof table == 32 && limits.bits - 6 < 0 && IS(&rank, const int *));
static_assert(IS(&nothing, char *const *) && (constexpr int){4} == 4);
auto ratio = limits.half * 3;

enum small : unsigned char;
static_assert(sizeof(enum small) == 1);
enum small : unsigned char { top = 255 };
enum flag : bool { off, on };
enum mixed { little = 1, large = 1L << 40 };
struct fields { enum small : 2; enum : short { tiny } kind : 4; };
static_assert(IS(top, unsigned char) && sizeof on == 1 && sizeof little == 8 && sizeof tiny == 2);

struct node { struct node *next; union { int value; }; };
struct node { struct node *next; union { int value; }; };
enum colour { red, green };
enum colour { green = 1, red = 0 };
#define PAIR(T) struct pair_##T { T first, second; }
static int sum(PAIR(int) pair) { return pair.first + pair.second; }

static int *counter() { return &(static int){0}; }

int main() {
    alignas(32) bool aligned = true;
    assert((size_t)&aligned % 32 == 0);

    nullptr_t null = nullptr;
    int *pointer = null, (*function)() = nullptr;
    assert(!pointer && function == nullptr && null == 0 && !null && !(bool)null);
    static_assert(IS(aligned ? pointer : null, int *));

    constexpr auto twice = 2 * rank;
    static constexpr float exact = 0.25;
    static int lengths[twice];
    switch (6) {
    case twice: break;
    default: assert(false);
    }
    assert(*&twice == 6 && exact == 0.25 && sizeof lengths == 24 && ratio == 1.5);
    const auto decayed = table;
    static_assert(IS(&decayed, int *const *));
    const auto *element = table;
    static_assert(IS(&element, const int **) && IS(&twice, const int *));
    for (static int rounds; rounds < 2;) rounds++;

    PAIR(int) pair = {1, 2};
    struct node first = {.value = 7};
    {
        struct node { struct node *next; union { int value; }; } second = first;
        second.next = &first;
        assert(second.next->value == 7 && sum(pair) == 3);
        struct pair_int { long first; } other = {};
        static_assert(!IS(other, typeof(pair)));
    }
    ++*counter();
    assert(++*counter() == 2 && (register int){3} == 3);
}
