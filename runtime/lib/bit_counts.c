// Provides: __popcountdi2 __paritydi2 __clzdi2 __ctzdi2 __ffsdi2 __clrsbdi2 __bswapsi2 __bswapdi2

// What gcc's code calls where the processor has no instruction, under libgcc's names.

int __popcountdi2(unsigned long long n) { return __builtin_popcountll(n); }
int __paritydi2(unsigned long long n) { return __builtin_parityll(n); }
int __clzdi2(unsigned long long n) { return __builtin_clzll(n); }
int __ctzdi2(unsigned long long n) { return __builtin_ctzll(n); }
int __ffsdi2(long long n) { return __builtin_ffsll(n); }
int __clrsbdi2(long long n) { return __builtin_clrsbll(n); }
int __bswapsi2(int n) { return __builtin_bswap32(n); }
long long __bswapdi2(long long n) { return __builtin_bswap64(n); }
