#define _LP64 1
#define __LP64__ 1
#define __SIZEOF_INT128__ 16
#define __SIZEOF_LONG__ 8
#define __SIZEOF_POINTER__ 8
#define __SIZEOF_PTRDIFF_T__ 8
#define __SIZEOF_SIZE_T__ 8
#define __INT64_TYPE__ long int
#define __INTMAX_TYPE__ long int
#define __INTPTR_TYPE__ long int
#define __PTRDIFF_TYPE__ long int
#define __SIZE_TYPE__ long unsigned int
#define __UINT64_TYPE__ long unsigned int
#define __UINTMAX_TYPE__ long unsigned int
#define __UINTPTR_TYPE__ long unsigned int
#define __INT64_MAX__ 0x7fffffffffffffffL
#define __INTMAX_MAX__ 0x7fffffffffffffffL
#define __INTPTR_MAX__ 0x7fffffffffffffffL
#define __LONG_MAX__ 0x7fffffffffffffffL
#define __PTRDIFF_MAX__ 0x7fffffffffffffffL
#define __SIZE_MAX__ 0xffffffffffffffffUL
#define __UINT64_MAX__ 0xffffffffffffffffUL
#define __UINTMAX_MAX__ 0xffffffffffffffffUL
#define __UINTPTR_MAX__ 0xffffffffffffffffUL
#define __LONG_WIDTH__ 64
#define __INTPTR_WIDTH__ 64
#define __PTRDIFF_WIDTH__ 64
#define __SIZE_WIDTH__ 64
#define __INT_FAST16_TYPE__ __INT64_TYPE__
#define __INT_FAST16_MAX__ __INT64_MAX__
#define __UINT_FAST16_TYPE__ __UINT64_TYPE__
#define __UINT_FAST16_MAX__ __UINT64_MAX__
#define __INT_FAST16_WIDTH__ 64
#define __INT_FAST32_TYPE__ __INT64_TYPE__
#define __INT_FAST32_MAX__ __INT64_MAX__
#define __UINT_FAST32_TYPE__ __UINT64_TYPE__
#define __UINT_FAST32_MAX__ __UINT64_MAX__
#define __INT_FAST32_WIDTH__ 64
#define __INT64_C(c) c##L
#define __INTMAX_C(c) c##L
#define __UINT64_C(c) c##UL
#define __UINTMAX_C(c) c##UL
