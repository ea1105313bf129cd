#ifndef _SYS_TYPES_H
#define _SYS_TYPES_H

#include <kempe/types.h>

typedef int pid_t;
typedef unsigned mode_t;

#endif
