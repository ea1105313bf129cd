// __SSE2__ is left out, since code takes it as leave to use vector intrinsics.
#define __x86_64 1
#define __x86_64__ 1
#define __amd64 1
#define __amd64__ 1
#define __SIZEOF_FLOAT128__ 16
#define __SSE_MATH__ 1
#define __SSE2_MATH__ 1
#define __GCC_ASM_FLAG_OUTPUTS__ 1

#define __builtin_ia32_pause() (__extension__({ __asm__ __volatile__("pause" ::: "memory"); }))
#define __builtin_ia32_lfence() (__extension__({ __asm__ __volatile__("lfence" ::: "memory"); }))
#define __builtin_ia32_sfence() (__extension__({ __asm__ __volatile__("sfence" ::: "memory"); }))
#define __builtin_ia32_mfence() (__extension__({ __asm__ __volatile__("mfence" ::: "memory"); }))
#define __builtin_ia32_rdtsc() (__extension__({ \
    unsigned __low, __high; \
    __asm__ __volatile__("rdtsc" : "=a"(__low), "=d"(__high)); \
    (unsigned long long)__high << 32 | __low; }))

#define __LDBL_DIG__ 18
#define __LDBL_DECIMAL_DIG__ 21
#define __LDBL_MANT_DIG__ 64
#define __LDBL_MAX__ 0x1.fffffffffffffffep16383L
#define __LDBL_EPSILON__ 0x1p-63L
#define __LDBL_DENORM_MIN__ 0x1p-16445L
