// Provides: __atomic_load __atomic_store __atomic_exchange __atomic_compare_exchange
// Provides: __atomic_is_lock_free atomic_thread_fence atomic_signal_fence
// Provides: atomic_flag_test_and_set atomic_flag_test_and_set_explicit
// Provides: atomic_flag_clear atomic_flag_clear_explicit

// What libatomic has for objects that fit no register. With one thread, no lock is needed.

#include <stdatomic.h>
#include <string.h>

void __atomic_load(size_t size, void *object, void *result, int order) {
    memcpy(result, object, size);
}

void __atomic_store(size_t size, void *object, void *value, int order) {
    memcpy(object, value, size);
}

// `value` and `result` may be the same.
void __atomic_exchange(size_t size, char *object, char *value, char *result, int order) {
    for (size_t i = 0; i < size; i++) {
        char old = object[i];
        object[i] = value[i];
        result[i] = old;
    }
}

_Bool __atomic_compare_exchange(size_t size, void *object, void *expected, void *desired,
                                int success, int failure) {
    _Bool same = memcmp(object, expected, size) == 0;
    memcpy(same ? object : expected, same ? desired : object, size);
    return same;
}

_Bool __atomic_is_lock_free(size_t size, void *object) {
    return size <= sizeof(long) && ((size | (size_t)object) & (size - 1)) == 0;
}

void(atomic_thread_fence)(memory_order order) { atomic_thread_fence(order); }
void(atomic_signal_fence)(memory_order order) { atomic_signal_fence(order); }
_Bool(atomic_flag_test_and_set)(volatile atomic_flag *flag) { return atomic_flag_test_and_set(flag); }
void(atomic_flag_clear)(volatile atomic_flag *flag) { atomic_flag_clear(flag); }

_Bool(atomic_flag_test_and_set_explicit)(volatile atomic_flag *flag, memory_order order) {
    return atomic_flag_test_and_set_explicit(flag, order);
}

void(atomic_flag_clear_explicit)(volatile atomic_flag *flag, memory_order order) {
    atomic_flag_clear_explicit(flag, order);
}
