// Each is refused by name where it is used, and costs nothing where it is only declared.
extern _Complex int gaussian;
typedef int vector __attribute__((vector_size(16)));
extern vector lanes;
struct holder { vector value; } holder;
void take(struct holder);

static inline int unreached(void) { return gaussian; }
int measured(void) { return sizeof lanes == 16 ? sizeof holder : (int)gaussian; }

int b(void) { return gaussian; } // error: `_Complex int` is not supported
void f(void) { lanes += lanes; } // error: `vector_size` is not supported
void h(void) { take(holder); } // error: passed by value
int k(int (__attribute__((ms_abi)) *foreign)(int, ...)) { return foreign(1); } // error: `ms_abi` is not supported

// A build system's probes must fail, since what it would do next does.
int measures(void) { return sizeof(_Complex int); } // error: `_Complex int` is not supported
void defines(void) { __attribute__((unused)) vector own; } // error: `vector_size` is not supported
