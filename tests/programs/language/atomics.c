// What each atomic operation gives and leaves, on one thread.
#include <stdatomic.h>
#include <stdio.h>

#define SEQ memory_order_seq_cst

#define OPERATORS(type) do { \
    _Atomic type x = 100; \
    long a = x++, b = ++x, c = x -= 130, d = x *= 3, e = x /= -2, f = x--, g = x = 77; \
    printf("%ld %ld %ld %ld %ld %ld %ld %ld\n", a, b, c, d, e, f, g, (long)(x += 0.5)); \
} while (0)

#define SHOW(value) printf(" %ld", (long)(value))
#define BUILTINS(type) do { \
    type x = -3, expected = 1; \
    SHOW(__atomic_fetch_add(&x, 200, SEQ)), SHOW(__atomic_sub_fetch(&x, 7, memory_order_relaxed)); \
    SHOW(__atomic_nand_fetch(&x, 0x3c, SEQ)), SHOW(__atomic_fetch_nand(&x, -2, SEQ)); \
    SHOW(__atomic_or_fetch(&x, 0x81, SEQ)), SHOW(__atomic_xor_fetch(&x, -1, SEQ)); \
    SHOW(__atomic_and_fetch(&x, ~4, SEQ)), SHOW(__atomic_exchange_n(&x, -9, memory_order_acq_rel)); \
    SHOW(__atomic_compare_exchange_n(&x, &expected, 5, 0, SEQ, SEQ)), SHOW(expected); \
    SHOW(__atomic_compare_exchange_n(&x, &expected, -5, 0, SEQ, memory_order_relaxed)); \
    SHOW(__sync_val_compare_and_swap(&x, -5, -6)), SHOW(__sync_bool_compare_and_swap(&x, -5, 0)); \
    SHOW(__sync_bool_compare_and_swap(&x, -6, 8)), SHOW(__sync_add_and_fetch(&x, 250)); \
    SHOW(__sync_fetch_and_or(&x, 1)), SHOW(__sync_lock_test_and_set(&x, 1)); \
    __sync_lock_release(&x), SHOW(__atomic_load_n(&x, memory_order_consume)), puts(""); \
} while (0)

struct pair { short a, b; };
struct odd { char bytes[3]; };
struct holder { char first; _Atomic struct pair pair; _Atomic(struct odd) odd; atomic_long counts[2]; };

_Static_assert(_Alignof(_Atomic struct pair) == 4 && _Alignof(_Atomic struct odd) == 1, "");
_Static_assert(__atomic_always_lock_free(8, 0) && !__atomic_always_lock_free(3, 0), "");
_Static_assert(_Generic((atomic_int){0}, int: 1) && _Generic((atomic_int *)0, int *: 0, default: 1), "");

static struct holder holder = {.counts = {1, 2}};
static _Thread_local int own = 4, own_array[3];
static int calls;

static atomic_long *next(void) { return &holder.counts[calls++ & 1]; }
static struct pair swapped(_Atomic struct pair pair) {
    struct pair copy = pair;
    return (struct pair){copy.b, copy.a};
}

int main(int argc, char **argv) {
    OPERATORS(signed char); OPERATORS(unsigned short); OPERATORS(int); OPERATORS(long);
    OPERATORS(float); OPERATORS(double); OPERATORS(_Bool);
    BUILTINS(signed char); BUILTINS(unsigned char); BUILTINS(short); BUILTINS(unsigned); BUILTINS(long);

    int numbers[] = {1, 2, 3, 4}, *plain = numbers;
    int *_Atomic pointer = numbers;
    SHOW(*pointer++), SHOW(*(pointer += 2)), SHOW(*--pointer), SHOW(pointer[-1]);
    SHOW(*__atomic_add_fetch(&plain, sizeof(int), SEQ));
    register atomic_uint bits = 3;
    SHOW(bits <<= 4), SHOW(bits |= 5), SHOW(bits %= 10), SHOW(bits ^= 1), puts("");

    *next() += 10, *next() *= 10, atomic_fetch_sub(next(), 1);
    SHOW(holder.counts[0]), SHOW(holder.counts[1]), SHOW(calls), SHOW(sizeof holder), puts("");

    struct pair first = {1, 2}, second = {3, 4}, seen = holder.pair = first;
    SHOW(seen.b), SHOW(atomic_exchange(&holder.pair, second).a), SHOW(swapped(holder.pair).a);
    SHOW(atomic_compare_exchange_strong(&holder.pair, &seen, first)), SHOW(seen.a);
    SHOW(atomic_compare_exchange_strong(&holder.pair, &seen, first)), SHOW(atomic_load(&holder.pair).b);
    struct odd abc = {"abc"}, xyz = {"xyz"}, found = holder.odd = abc;
    SHOW(atomic_compare_exchange_strong(&holder.odd, &xyz, abc)), SHOW(xyz.bytes[2]);
    SHOW(atomic_exchange(&holder.odd, (struct odd){"def"}).bytes[0]), found = holder.odd;
    SHOW(found.bytes[1]), puts("");

    double real = 1.5, other = 2.5, old;
    __atomic_exchange(&real, &other, &old, argc);
    SHOW(real * 10), SHOW(old * 10), SHOW(__atomic_compare_exchange(&real, &old, &other, 0, SEQ, SEQ));
    __atomic_load(&real, &old, SEQ), SHOW(old * 10);
    atomic_flag flag = ATOMIC_FLAG_INIT;
    SHOW(atomic_flag_test_and_set(&flag)), SHOW(atomic_flag_test_and_set(&flag));
    atomic_flag_clear(&flag), atomic_thread_fence(memory_order_acquire), __sync_synchronize();
    atomic_signal_fence(SEQ), SHOW((atomic_flag_test_and_set)(&flag)), SHOW(atomic_is_lock_free(next()));
    own_array[argc] = ++own, SHOW(own_array[1]), puts("");
}
