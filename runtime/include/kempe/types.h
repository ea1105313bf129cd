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
typedef __SIZE_TYPE__ size_t;
#endif

#ifndef NULL
#define NULL ((void *)0)
#endif

typedef __PTRDIFF_TYPE__ ssize_t;
// Linux has only 64-bit offsets for RV32. On bare metal the type is newlib's, for `_lseek`.
#ifdef __linux__
typedef __INT64_TYPE__ off_t;
#else
typedef long off_t;
#endif
typedef __INT64_TYPE__ time_t;
typedef long clock_t;

#endif
