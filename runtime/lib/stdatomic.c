// Provides: atomic_thread_fence atomic_signal_fence
// Provides: atomic_flag_test_and_set atomic_flag_test_and_set_explicit
// Provides: atomic_flag_clear atomic_flag_clear_explicit

#include <stdatomic.h>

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
