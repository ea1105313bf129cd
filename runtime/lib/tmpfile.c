// Provides: mkstemp tmpfile tmpnam

#include <errno.h>
#include <fcntl.h>
#include <kempe/system.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { ATTEMPTS = 100, RANDOM_LETTERS = 6 };

int mkstemp(char *path) {
    static unsigned long long state;
    char *end = path + strlen(path);
    if (end - path < RANDOM_LETTERS || strspn(end - RANDOM_LETTERS, "X") != RANDOM_LETTERS) {
        errno = EINVAL;
        return -1;
    }
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        struct timespec now = {0, 0};
        clock_gettime(CLOCK_REALTIME, &now);
        state += now.tv_nsec + ((long long)__kempe_getpid() << 32);
        state *= 0x9e3779b97f4a7c15;
        unsigned long long bits = state >> 28;
        for (int i = 1; i <= RANDOM_LETTERS; i++, bits /= 52)
            end[-i] = (char)((bits % 2 ? 'a' : 'A') + bits / 2 % 26);
        int flags = O_RDWR | O_CREAT | O_EXCL;
        int descriptor = __kempe_open(path, flags, 0600);
        if (descriptor >= 0 || errno != EEXIST) return descriptor;
    }
    return -1;
}

static int create_temporary(char path[L_tmpnam]) {
    return mkstemp(strcpy(path, P_tmpdir "/fileXXXXXX"));
}

FILE *tmpfile(void) {
    char path[L_tmpnam];
    int descriptor = create_temporary(path);
    if (descriptor < 0) return NULL;
    remove(path);
    FILE *stream = fdopen(descriptor, "w+");
    if (!stream) __kempe_close(descriptor);
    return stream;
}

char *tmpnam(char *path) {
    static char shared[L_tmpnam];
    if (!path) path = shared;
    int descriptor = create_temporary(path);
    if (descriptor < 0) return NULL;
    __kempe_close(descriptor);
    remove(path);
    return path;
}
