// Provides: __stack_chk_guard __stack_chk_fail

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { AT_NULL = 0, AT_RANDOM = 25 };

unsigned long __stack_chk_guard;

// The kernel's auxiliary vector follows the environment. The lowest byte stays zero, so that no
// string reads or writes past it.
__attribute__((constructor(1))) static void choose_guard(int argc, char **argv, char **environment) {
    while (*environment++) {}
    for (unsigned long *entry = (unsigned long *)environment; entry[0] != AT_NULL; entry += 2)
        if (entry[0] == AT_RANDOM)
            memcpy((char *)&__stack_chk_guard + 1, (void *)entry[1], sizeof __stack_chk_guard - 1);
}

_Noreturn void __stack_chk_fail(void) {
    static const char message[] = "*** stack smashing detected ***: terminated\n";
    write(2, message, sizeof message - 1);
    abort();
}
