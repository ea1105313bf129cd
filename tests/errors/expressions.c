struct pair { int a; const int b; unsigned bits : 3; } pair;
struct opaque *opaque;
int array[3], *pointer, function(int, int);
void nothing(void);

void check(const int fixed, double real) {
    register int fast = undeclared + undeclared; // error: `undeclared` is not declared
    fixed = 1; // error: cannot assign to a `const` object
    array = 0; // error: cannot assign to an array
    pair = pair; // error: a `const` member
    (int)real = 1; // error: not an lvalue
    (1 ? fast : fast)++; // error: not an lvalue
    pointer = &fast; // error: a `register` variable has no address
    pointer = &pair.bits; // error: a bit-field has no address
    pointer = &1; // error: only an lvalue has an address
    pointer = real; // error: the assignment cannot convert `double` to `int *`
    real = real % 2; // error: invalid operands `double` and `int`
    pointer = pointer + pointer; // error: invalid operands `int *` and `int *`
    opaque++; // error: points to an incomplete type
    fast = opaque->a; // error: the incomplete type `struct opaque` has no member `a`
    fast = pair->a; // error: expected a pointer to a struct or union, found `struct pair`
    fast = pointer.a; // error: expected a struct or union, found `int *`
    fast = array[real]; // error: expected an integer, found `double`
    fast = *fast; // error: expected a pointer, found `int`
    fast = !pair; // error: expected a number or a pointer
    fast = fast(); // error: expected a function, found `int`
    function(1); // error: expected 2 arguments, found 1
    function(1, pair); // error: argument 2 cannot convert `struct pair` to `int`
    fast = nothing(); // error: cannot convert `void` to `int`
    fast = (int)pair; // error: cannot cast `struct pair` to `int`
    fast = fast ? pair : 0; // error: invalid operands
    fast = sizeof *opaque; // error: has no size
    fast = _Generic(real, int: 1); // error: no association for `double`
    fast = __builtin_va_arg(fast, int); // error: expected a `va_list`
    fast = *u"a" U"b"; // error: different prefixes
}
