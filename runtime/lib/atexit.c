// Provides: atexit

#include <kempe/system.h>

enum { MAX_HANDLERS = 1024 };

static void (*handlers[MAX_HANDLERS])(void);
static int count;

static void run_handlers(void) {
    while (count > 0) handlers[--count]();
}

int atexit(void (*handler)(void)) {
    if (count == MAX_HANDLERS) return -1;
    handlers[count++] = handler;
    __kempe_run_exit_handlers = run_handlers;
    return 0;
}
