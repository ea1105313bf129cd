double _Complex z;
long double wide;

int ordered(void) { return z < 1; } // error: invalid operands `double _Complex` and `int`
void divided(void) { wide %= 2; } // error: invalid operands `long double` and `int`
void *pointer(void) { return (void *)z; } // error: cannot cast `double _Complex`
void assigned(void) { __real__(z + 1) = 2; } // error: not an lvalue
void part(void) { __imag__ &z; } // error: a number
void mixed(void) { z = __builtin_complex(1.0, 2.0f); } // error: the same real floating type
int classified(void) { return __builtin_isnan(z); } // error: a floating-point number
void integer(void) { z = 2i; } // error: `_Complex int` is not supported
void operand(void) { __asm__("" : "+r"(wide)); } // error: no register holds a `long double`
double _Complex twice = 2 * z; // error: not constant
