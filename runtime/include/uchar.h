#ifndef _UCHAR_H
#define _UCHAR_H

#include <kempe/types.h>

typedef unsigned short char16_t;
typedef unsigned int char32_t;

#endif
