// Threads that contend for atomic objects, and each count in their own variables.
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

enum { THREADS = 4, ROUNDS = 20000 };

static atomic_long total;
static _Atomic double real;
static struct { atomic_uchar low, high; } neighbours;
static _Atomic struct wide { long parts[3]; } wide;
static atomic_flag lock = ATOMIC_FLAG_INIT;
static long guarded, legacy;

_Thread_local long own = 5;
static __thread char bytes[100] __attribute__((tls_model("initial-exec")));

static void *work(void *unused) {
    static __thread int calls;
    for (int i = 0; i < ROUNDS; i++) {
        total++, real += 0.5, neighbours.low += 3, neighbours.high ^= i, __sync_fetch_and_sub(&legacy, 1);
        while (atomic_flag_test_and_set_explicit(&lock, memory_order_acquire)) sched_yield();
        guarded++;
        atomic_flag_clear_explicit(&lock, memory_order_release);
        struct wide old = wide, new;
        do new = old, new.parts[2]++;
        while (!atomic_compare_exchange_weak(&wide, &old, new));
        own++, calls++, bytes[i % 100] ^= i / 100;
    }
    return (void *)(own + calls + bytes[7] + (__builtin_thread_pointer() != 0));
}

int main(void) {
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], 0, work, 0);
    for (int i = 0; i < THREADS; i++) {
        void *result;
        pthread_join(threads[i], &result);
        printf("%ld ", (long)result);
    }
    struct wide last = wide;
    printf("%ld %g %d %d %ld %ld %ld %ld\n", total, real, neighbours.low, neighbours.high, guarded, legacy,
        last.parts[2], own);
}
