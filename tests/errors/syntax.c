// Parsing resumes after each error, so every line gets its own.
struct point {
    int x // error: expected `;`
    int y;
    int 3z; // error: expected a name, found a number
    int z;
};
int broken(int a, ) { return a; } // error: expected the type of a parameter
widget *unknown; // error: unknown type `widget`
long short contradictory; // error: do not go together
static extern int twice; // error: at most one storage class
enum color { RED GREEN }; // error: expected `}`, found `GREEN`

int main(void) {
    struct point p = {1, 2, .z = 3};
    int a = (1 + ; // error: expected an expression, found `;`
    if (p.x > ) { p.y = 1; } else { p.y = 2; } // error: expected an expression, found `)`
    for (a = 0; a < 3 a++) p.x++; // error: expected `;`, found `a`
    int list[] = {1, 2 3}; // error: expected `}`, found a number
    gadget g; // error: unknown type `gadget`
    g.anything = list[0];
    while p.x; // error: expected `(`
    do a++; until (a); // error: expected `while`
    int inner(void) { return 1; } // error: nested functions are not supported
    a = 08 + 1.5e + 0x; // error: invalid digit // error: no digits in its exponent // error: has no digits
    a = 1lul + 99999999999999999999; // error: invalid suffix // error: too large
    return a // error: expected `;`
}
