// Provides: abort raise

#include <kempe/system.h>
#include <signal.h>
#include <stdlib.h>

int raise(int signal) {
    return (int)__kempe_system(SYS_KILL, __kempe_system(SYS_GETPID, 0, 0, 0, 0), signal, 0, 0);
}

void abort(void) {
    raise(SIGABRT);
    // The signal may be ignored. This is the status that a shell would have shown for it.
    _Exit(128 + SIGABRT);
}
