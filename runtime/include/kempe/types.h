#ifndef _KEMPE_TYPES_H
#define _KEMPE_TYPES_H

// What many headers need, without the cost of <stddef.h>.

// Whether the program leaves the names of POSIX and BSD to the library.
#if defined _POSIX_C_SOURCE || defined _XOPEN_SOURCE || defined _DEFAULT_SOURCE || \
    defined _GNU_SOURCE || !defined __STRICT_ANSI__
#define __KEMPE_POSIX
#endif

#ifndef _SIZE_T
#define _SIZE_T
typedef unsigned long size_t;
#endif

#ifndef NULL
#define NULL ((void *)0)
#endif

typedef long ssize_t;
typedef long off_t;
typedef long time_t;
typedef long clock_t;

#endif
