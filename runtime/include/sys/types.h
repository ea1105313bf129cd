#ifndef _SYS_TYPES_H
#define _SYS_TYPES_H

#include <kempe/types.h>

typedef int pid_t;
typedef unsigned mode_t;
#if defined __KEMPE_POSIX && !defined __linux__
typedef char *caddr_t;
#endif

#endif
