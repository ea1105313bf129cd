// Provides: tmpfile tmpnam

#include <errno.h>
#include <fcntl.h>
#include <kempe/system.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { ATTEMPTS = 100 };

// Creates a private file under a new name. Returns its descriptor, or -1.
static int create_temporary(char path[L_tmpnam]) {
    static unsigned long state;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        struct timespec now = {0, 0};
        clock_gettime(CLOCK_REALTIME, &now);
        state += now.tv_nsec + (__kempe_system(SYS_GETPID, 0, 0, 0, 0) << 32);
        state *= 0x9e3779b97f4a7c15;
        char *end = stpcpy(path, "/tmp/file");
        for (int shift = 4; shift < 64; shift += 4) *end++ = (char)('a' + (state >> shift & 15));
        *end = '\0';
        int flags = O_RDWR | O_CREAT | O_EXCL;
        long descriptor = __kempe_system(SYS_OPENAT, CURRENT_DIRECTORY, (long)path, flags, 0600);
        if (descriptor >= 0 || errno != EEXIST) return (int)descriptor;
    }
    return -1;
}

FILE *tmpfile(void) {
    char path[L_tmpnam];
    int descriptor = create_temporary(path);
    if (descriptor < 0) return NULL;
    remove(path);
    FILE *stream = fdopen(descriptor, "w+");
    if (!stream) __kempe_system(SYS_CLOSE, descriptor, 0, 0, 0);
    return stream;
}

char *tmpnam(char *path) {
    static char shared[L_tmpnam];
    if (!path) path = shared;
    int descriptor = create_temporary(path);
    if (descriptor < 0) return NULL;
    __kempe_system(SYS_CLOSE, descriptor, 0, 0, 0);
    remove(path);
    return path;
}
