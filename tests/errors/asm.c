// The operands, ties and templates of inline assembly.
struct triple { char bytes[3]; unsigned char bits : 2, more[3]; } triple;
register long kept asm("rbx"); // error: a global register variable in `rbx` is not supported
register double top asm("rsp"); // error: holds only an integer or a pointer

void operands(int x, const int fixed, register int held) {
    asm("" : "r"(x)); // error: needs `=` or `+`
    asm("" : : "=r"(x)); // error: an input cannot have
    asm("" : "=i"(x)); // error: an output cannot have the constraint `=i`
    asm("" : "=r"(x + 1)); // error: not an lvalue
    asm("" : "=r"(fixed)); // error: a `const` object
    asm("" : : "m"(x + 1)); // error: must be an lvalue
    asm("" : : "m"(held)); // error: has no address
    asm("" : "=m"(triple.bits)); // error: a bit-field has no address
    asm("" : : "r"(triple)); // error: no register holds a `struct triple`
    asm("" : "=r,m"(x) : "r"(x)); // error: number of alternatives
    asm("" : "=@ccz"(*(float *)0)); // error: a flag needs an integer
    asm("" : [a] "=r"(x) : [a] "r"(x)); // error: two operands have the name `a`
    asm("" : : "r;"(x)); // error: a constraint cannot have `;`
    int plain asm("rax") = x; // warning: the variable is not `register`
    asm(L"" : : "r"(plain)); // error: a wide string
}

void ties(int x) {
    asm("" : "=r"(x) : "1"(x)); // error: operand 1, which is not an output
    asm("" : "=m"(x) : "0"(x)); // error: is not in a register
    asm("" : "+r"(x) : "0"(x)); // error: already has an input
    asm("" : "=r"(x) : "[other]"(x)); // error: no operand has the name `other`
}

void templates(int x) {
    asm("%2" : "+r"(x)); // error: there is no operand 2
    asm("%[y]" : : [x] "r"(x)); // error: no operand has the name `y`
    asm("mov %eax, %0" : "=r"(x)); // error: expected an operand after `%`
    asm("{a|b" :); // error: lacks its `}`
    asm goto("jmp %l0" : : "r"(x) : : out); // error: operand 0 is not a label
    asm goto("jmp %l0" : : : : nowhere); // error: `nowhere` is not defined
    asm goto("" : : :); // error: the labels of `asm goto`
    asm goto("" : : : : out); // error: jump into the scope
    int array[x];
out:
    array[0] = 0;
}
