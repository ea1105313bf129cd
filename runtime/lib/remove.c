// Provides: remove rename

#include <errno.h>
#include <kempe/system.h>

enum { REMOVE_DIRECTORY = 0x200 };

int remove(const char *path) {
    long result = __kempe_system(SYS_UNLINKAT, CURRENT_DIRECTORY, (long)path, 0, 0);
    if (result < 0 && errno == EISDIR)
        result = __kempe_system(SYS_UNLINKAT, CURRENT_DIRECTORY, (long)path, REMOVE_DIRECTORY, 0);
    return (int)result;
}

int rename(const char *from, const char *to) {
    long here = CURRENT_DIRECTORY;
    return (int)__kempe_system(SYS_RENAMEAT2, here, (long)from, here, (long)to);
}
