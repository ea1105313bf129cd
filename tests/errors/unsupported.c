// Each is refused by name where it is used, and costs nothing where it is only declared.
extern _Complex int gaussian;
extern __int128 wide;
typedef int vector __attribute__((vector_size(16)));
extern vector lanes;
struct holder { __int128 value; } holder;
void take(struct holder);

static inline int unreached(void) { return wide; }
int measured(void) { return sizeof wide == 16 ? sizeof lanes : (int)wide; }

int b(void) { return gaussian; } // error: `_Complex int` is not supported
int c(void) { return wide >> 64; } // error: `__int128` is not supported
void f(void) { lanes += lanes; } // error: `vector_size` is not supported
void h(void) { take(holder); } // error: passed by value
int k(int (__attribute__((ms_abi)) *foreign)(int)) { return foreign(1); } // error: `ms_abi` is not supported

// A build system's probes must fail, since what it would do next does.
int measures(void) { return sizeof(__int128); } // error: `__int128` is not supported
void defines(void) { __attribute__((unused)) vector own; } // error: `vector_size` is not supported
