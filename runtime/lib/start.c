// Provides: __kempe_start exit _Exit environ __kempe_program_name
// Provides: __kempe_run_exit_handlers __kempe_flush_streams

#include <kempe/system.h>

typedef void (*constructor)(int argc, char **argv, char **environment);
typedef void (*destructor)(void);

// The interpreter has no such sections.
#ifdef __KEMPE_INTERPRETED
#pragma weak __preinit_array_start
#pragma weak __preinit_array_end
#endif
extern constructor __preinit_array_start[], __preinit_array_end[];
extern constructor __init_array_start[], __init_array_end[];
extern destructor __fini_array_start[], __fini_array_end[];

int main(int argc, char **argv, char **environment);

char **environ;
const char *__kempe_program_name = "";
void (*__kempe_run_exit_handlers)(void);
void (*__kempe_flush_streams)(void);

// The bounds are different objects to C, so only their addresses as numbers can be compared.
static unsigned long count_hooks(void *start, void *end) {
    return ((unsigned long)end - (unsigned long)start) / sizeof(destructor);
}

_Noreturn void _Exit(int status) {
    __kempe_exit(status);
}

_Noreturn void exit(int status) {
    // Static, so that a destructor which calls exit does not run again.
    static unsigned long destructed;
    unsigned long count = count_hooks(__fini_array_start, __fini_array_end);
    for (;;) {
        if (__kempe_run_exit_handlers) __kempe_run_exit_handlers();
        if (destructed == count) break;
        __fini_array_start[count - ++destructed]();
    }
#ifdef __linux__
    if (__kempe_flush_streams) __kempe_flush_streams();
#endif
    _Exit(status);
}

__attribute__((noinline)) static void construct(constructor *start, constructor *end, int argc, char **argv) {
    for (unsigned long count = count_hooks(start, end); count > 0; count--) (*start++)(argc, argv, environ);
}

// The system leaves argc, then the arguments and the environment, each ending in null.
_Noreturn void __kempe_start(long *stack) {
    int argc = (int)stack[0];
    char **argv = (char **)(stack + 1);
    environ = argv + argc + 1;
    if (argc > 0) __kempe_program_name = argv[0];
    construct(__preinit_array_start, __preinit_array_end, argc, argv);
    construct(__init_array_start, __init_array_end, argc, argv);
    exit(main(argc, argv, environ));
}
