#define _ILP32 1
#define __ILP32__ 1
#define __SIZEOF_LONG__ 4
#define __SIZEOF_POINTER__ 4
#define __SIZEOF_PTRDIFF_T__ 4
#define __SIZEOF_SIZE_T__ 4
#define __INT64_TYPE__ long long int
#define __INTMAX_TYPE__ long long int
#define __INTPTR_TYPE__ int
#define __PTRDIFF_TYPE__ int
#define __SIZE_TYPE__ unsigned int
#define __UINT64_TYPE__ long long unsigned int
#define __UINTMAX_TYPE__ long long unsigned int
#define __UINTPTR_TYPE__ unsigned int
#define __INT64_MAX__ 0x7fffffffffffffffLL
#define __INTMAX_MAX__ 0x7fffffffffffffffLL
#define __INTPTR_MAX__ 0x7fffffff
#define __LONG_MAX__ 0x7fffffffL
#define __PTRDIFF_MAX__ 0x7fffffff
#define __SIZE_MAX__ 0xffffffffU
#define __UINT64_MAX__ 0xffffffffffffffffULL
#define __UINTMAX_MAX__ 0xffffffffffffffffULL
#define __UINTPTR_MAX__ 0xffffffffU
#define __LONG_WIDTH__ 32
#define __INTPTR_WIDTH__ 32
#define __PTRDIFF_WIDTH__ 32
#define __SIZE_WIDTH__ 32
#define __INT_FAST16_TYPE__ __INT32_TYPE__
#define __INT_FAST16_MAX__ __INT32_MAX__
#define __UINT_FAST16_TYPE__ __UINT32_TYPE__
#define __UINT_FAST16_MAX__ __UINT32_MAX__
#define __INT_FAST16_WIDTH__ 32
#define __INT_FAST32_TYPE__ __INT32_TYPE__
#define __INT_FAST32_MAX__ __INT32_MAX__
#define __UINT_FAST32_TYPE__ __UINT32_TYPE__
#define __UINT_FAST32_MAX__ __UINT32_MAX__
#define __INT_FAST32_WIDTH__ 32
#define __INT64_C(c) c##LL
#define __INTMAX_C(c) c##LL
#define __UINT64_C(c) c##ULL
#define __UINTMAX_C(c) c##ULL
