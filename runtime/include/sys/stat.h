#ifndef _SYS_STAT_H
#define _SYS_STAT_H

// Only the type, for the `_fstat` that programs written for newlib define.

#include <fcntl.h>

struct stat {
    mode_t st_mode;
    off_t st_size;
    long st_blksize;
};

#define S_IFMT 0170000
#define S_IFCHR 0020000
#define S_IFDIR 0040000
#define S_IFREG 0100000

#endif
