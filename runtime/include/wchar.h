#ifndef _WCHAR_H
#define _WCHAR_H

#include <stddef.h>

#ifndef _WINT_T
#define _WINT_T
typedef unsigned wint_t;
#endif

#ifndef WCHAR_MAX
#define WCHAR_MIN (-WCHAR_MAX - 1)
#define WCHAR_MAX __WCHAR_MAX__
#endif
#define WEOF 0xffffffffU

size_t wcslen(const wchar_t *);
int wcscmp(const wchar_t *, const wchar_t *);
wchar_t *wcscpy(wchar_t *, const wchar_t *);

#endif
