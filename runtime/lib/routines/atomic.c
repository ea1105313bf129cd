// Provides: __atomic_load __atomic_store __atomic_exchange __atomic_compare_exchange
// Provides: __atomic_is_lock_free
// Provides: __atomic_load_1 __atomic_load_2 __atomic_load_4 __atomic_load_8
// Provides: __atomic_store_1 __atomic_store_2 __atomic_store_4 __atomic_store_8
// Provides: __atomic_exchange_1 __atomic_exchange_2 __atomic_exchange_4 __atomic_exchange_8
// Provides: __atomic_compare_exchange_1 __atomic_compare_exchange_2 __atomic_compare_exchange_4 __atomic_compare_exchange_8
// Provides: __atomic_fetch_add_1 __atomic_fetch_add_2 __atomic_fetch_add_4 __atomic_fetch_add_8
// Provides: __atomic_fetch_sub_1 __atomic_fetch_sub_2 __atomic_fetch_sub_4 __atomic_fetch_sub_8
// Provides: __atomic_fetch_and_1 __atomic_fetch_and_2 __atomic_fetch_and_4 __atomic_fetch_and_8
// Provides: __atomic_fetch_or_1 __atomic_fetch_or_2 __atomic_fetch_or_4 __atomic_fetch_or_8
// Provides: __atomic_fetch_xor_1 __atomic_fetch_xor_2 __atomic_fetch_xor_4 __atomic_fetch_xor_8
// Provides: __atomic_fetch_nand_1 __atomic_fetch_nand_2 __atomic_fetch_nand_4 __atomic_fetch_nand_8

// What libatomic has for objects that no instruction handles.
//
// On Linux the library has neither threads nor signal handlers, so nothing can intervene. On bare
// metal an access masks interrupts, for which it must run in machine mode. With the A extension it
// also takes a lock against other harts.

typedef __SIZE_TYPE__ size_t;

#if !defined __riscv || defined __riscv_atomic
#define WIDEST_ATOMIC __SIZEOF_LONG__
#else
#define WIDEST_ATOMIC 0
#endif

#ifdef __linux__
static long enter(void) { return 0; }
static void leave(long status) {}
#else
enum { INTERRUPTS_ENABLED = 8 };

static int lock;

static long enter(void) {
    long status;
    __asm__ volatile("csrrci %0, mstatus, %1" : "=r"(status) : "i"(INTERRUPTS_ENABLED) : "memory");
#if WIDEST_ATOMIC
    while (__atomic_exchange_n(&lock, 1, __ATOMIC_SEQ_CST)) {}
#endif
    return status;
}

static void leave(long status) {
#if WIDEST_ATOMIC
    __atomic_store_n(&lock, 0, __ATOMIC_SEQ_CST);
#endif
    __asm__ volatile("csrs mstatus, %0" : : "r"(status & INTERRUPTS_ENABLED) : "memory");
}
#endif

// Stores `value` if there is one, and the old bytes in `result` if there is one, which may be `value`.
static void transfer(size_t size, volatile char *object, char *value, char *result) {
    for (size_t i = 0; i < size; i++) {
        char old = object[i];
        if (value) object[i] = value[i];
        if (result) result[i] = old;
    }
}

void __atomic_exchange(size_t size, void *object, void *value, void *result, int order) {
    long status = enter();
    transfer(size, object, value, result);
    leave(status);
}

void __atomic_load(size_t size, void *object, void *result, int order) {
    long status = enter();
    transfer(size, object, 0, result);
    leave(status);
}

void __atomic_store(size_t size, void *object, void *value, int order) {
    long status = enter();
    transfer(size, object, value, 0);
    leave(status);
}

_Bool __atomic_compare_exchange(size_t size, char *object, char *expected, void *desired,
                                int success, int failure) {
    long status = enter();
    size_t same = 0;
    while (same < size && object[same] == expected[same]) same++;
    transfer(size, object, same == size ? desired : 0, same == size ? 0 : expected);
    leave(status);
    return same == size;
}

_Bool __atomic_is_lock_free(size_t size, void *object) {
    return size <= WIDEST_ATOMIC && ((size | (size_t)object) & (size - 1)) == 0;
}

// The routines for one size are builtins' names, so each is defined under an `asm` label.
#define SIZED(Result, name, N, ...) \
    Result name##_##N(__VA_ARGS__) __asm__("__atomic_" #name "_" #N); \
    Result name##_##N(__VA_ARGS__)

#define FOR_EACH_UPDATE(F, T, N) \
    F(T, N, exchange, exchange_n, value) \
    F(T, N, fetch_add, fetch_add, old + value) \
    F(T, N, fetch_sub, fetch_sub, old - value) \
    F(T, N, fetch_and, fetch_and, old & value) \
    F(T, N, fetch_or, fetch_or, old | value) \
    F(T, N, fetch_xor, fetch_xor, old ^ value) \
    F(T, N, fetch_nand, fetch_nand, ~(old & value))

#define LOCKED(statement) \
    long status = enter(); \
    __auto_type old = *object; \
    statement; \
    leave(status)

#define LOCKED_UPDATE(T, N, name, builtin, new) \
    SIZED(T, name, N, T *object, T value, int order) { LOCKED(*object = new); return old; }

#define WITH_LOCK(T, N) \
    FOR_EACH_UPDATE(LOCKED_UPDATE, T, N) \
    SIZED(T, load, N, T *object, int order) { LOCKED(); return old; } \
    SIZED(void, store, N, T *object, T value, int order) { LOCKED(*object = value); } \
    SIZED(_Bool, compare_exchange, N, T *object, T *expected, T desired, int success, int failure) { \
        T wanted = *expected; \
        LOCKED(if (old == wanted) *object = desired; else *expected = old); \
        return old == wanted; \
    }

// gcc 12 calls these for bytes and halves even with the A extension.
#define NATIVE_UPDATE(T, N, name, builtin, new) \
    SIZED(T, name, N, T *object, T value, int order) { return __atomic_##builtin(object, value, __ATOMIC_SEQ_CST); }

#define NATIVE(T, N) \
    FOR_EACH_UPDATE(NATIVE_UPDATE, T, N) \
    SIZED(T, load, N, T *object, int order) { return __atomic_load_n(object, __ATOMIC_SEQ_CST); } \
    SIZED(void, store, N, T *object, T value, int order) { __atomic_store_n(object, value, __ATOMIC_SEQ_CST); } \
    SIZED(_Bool, compare_exchange, N, T *object, T *expected, T desired, int success, int failure) { \
        return __atomic_compare_exchange_n(object, expected, desired, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST); \
    }

#if WIDEST_ATOMIC
#define NARROW NATIVE
#else
#define NARROW WITH_LOCK
#endif

NARROW(unsigned char, 1)
NARROW(unsigned short, 2)
NARROW(unsigned, 4)
#if WIDEST_ATOMIC == 8
NATIVE(unsigned long long, 8)
#else
WITH_LOCK(unsigned long long, 8)
#endif
