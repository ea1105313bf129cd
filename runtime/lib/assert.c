// Provides: __kempe_assert_fail

#include <assert.h>
#include <kempe/system.h>
#include <stdio.h>
#include <stdlib.h>

void __kempe_assert_fail(const char *condition, const char *file, int line, const char *function) {
    const char *program = __kempe_program_name;
    for (const char *next = program; *next; next++)
        if (*next == '/') program = next + 1;
    fprintf(stderr, "%s%s%s:%d: %s: Assertion `%s' failed.\n", program, *program ? ": " : "", file,
            line, function, condition);
    abort();
}
