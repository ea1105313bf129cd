// Provides: abort raise

#include <kempe/system.h>
#include <signal.h>
#include <stdlib.h>

int raise(int signal) {
    return __kempe_kill(__kempe_getpid(), signal);
}

void abort(void) {
    raise(SIGABRT);
    // The signal may be ignored. This is the status that a shell would have shown for it.
    _Exit(128 + SIGABRT);
}
