#ifndef _UCHAR_H
#define _UCHAR_H

#include <kempe/types.h>

#if __STDC_VERSION__ >= 202311L
typedef unsigned char char8_t;
#endif
typedef unsigned short char16_t;
typedef unsigned int char32_t;

#endif
