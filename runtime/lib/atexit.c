// Provides: atexit at_quick_exit quick_exit

#include <kempe/system.h>
#include <stdlib.h>

#ifdef __linux__
enum { MAX_HANDLERS = 1024 };
#else
enum { MAX_HANDLERS = 32 };
#endif

struct handlers {
    int count;
    void (*functions[MAX_HANDLERS])(void);
};

static struct handlers at_exit, at_quick;

static int add(struct handlers *handlers, void (*function)(void)) {
    if (handlers->count == MAX_HANDLERS) return -1;
    handlers->functions[handlers->count++] = function;
    return 0;
}

static void run(struct handlers *handlers) {
    while (handlers->count > 0) handlers->functions[--handlers->count]();
}

static void run_exit_handlers(void) {
    run(&at_exit);
}

int atexit(void (*handler)(void)) {
    __kempe_run_exit_handlers = run_exit_handlers;
    return add(&at_exit, handler);
}

int at_quick_exit(void (*handler)(void)) {
    return add(&at_quick, handler);
}

void quick_exit(int status) {
    run(&at_quick);
    _Exit(status);
}
