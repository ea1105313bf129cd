#ifndef _KEMPE_MACHINE_H
#define _KEMPE_MACHINE_H

// What the processor has, and whether to favour size or speed. Internal to the library.

#if !defined __riscv || defined __riscv_mul || defined __riscv_zmmul
#define HAS_MULTIPLY 1
#else
#define HAS_MULTIPLY 0
#endif

#if !defined __riscv || defined __riscv_div
#define HAS_DIVIDE 1
#else
#define HAS_DIVIDE 0
#endif

// The width of the widest float that has instructions.
#ifndef __riscv
#define HARD_FLOAT_BITS 64
#elif defined __riscv_flen
#define HARD_FLOAT_BITS __riscv_flen
#else
#define HARD_FLOAT_BITS 0
#endif

// A HOT function is copied into its callers, unless size comes first.
#ifdef __OPTIMIZE_SIZE__
#define FOR_SIZE 1
#define HOT static
#else
#define FOR_SIZE 0
#define HOT static inline __attribute__((always_inline))
#endif

#define RARELY(condition) __builtin_expect(!!(condition), 0)

// A register, and a pair of them. DOUBLE_WORD_ROUTINE gives libgcc's name for the latter.
typedef unsigned long word;
#if __SIZEOF_LONG__ == 8
#define WORD_BITS 64
typedef unsigned __int128 double_word;
typedef __int128 signed_double_word;
#define WORD_ROUTINE(operation) __##operation##di3
#define DOUBLE_WORD_ROUTINE(operation) __##operation##ti3
#else
#define WORD_BITS 32
typedef unsigned long long double_word;
typedef long long signed_double_word;
#define WORD_ROUTINE(operation) __##operation##si3
#define DOUBLE_WORD_ROUTINE(operation) __##operation##di3
#endif

static inline word high_word(double_word n) { return n >> WORD_BITS; }
static inline double_word from_words(word high, word low) { return (double_word)high << WORD_BITS | low; }

#endif
