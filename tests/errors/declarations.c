int object;
long object; // error: conflicting types for `object`: `long` after `int`
int defined = 1;
int defined = 2; // error: `defined` is already defined
int exported(void);
static int exported(void); // error: `static` after non-`static`
typedef int name;
int name; // error: `name` is already declared in this scope
int promoted();
int promoted(float); // error: conflicting types
int returns_array(void)[3]; // error: a function cannot return `int[3]`
int functions[3](void); // error: cannot hold the function type `int (void)`
int negative[-1]; // error: cannot be negative
int variable[defined]; // error: must be constant here
char huge[1ul << 62][4]; // error: the type is larger than
char large[1ul << 50]; // error: the object is larger than
struct vast { char a, rest[-1ul / 2], b; struct { int c; }; }; // error: the type is larger than
int use_vast(void) { struct vast v = {1, {2}, 3, .c = 4}; return v.b + v.c; }
struct missing tentative; // error: the incomplete type `struct missing`
int same(int a, int a); // error: `a` is already declared
int nothing(int, void); // error: a parameter cannot have the type `void`
restrict int number; // error: `restrict` needs a pointer
_Alignas(3) int odd; // error: a power of two
_Static_assert(sizeof(int) == 2, "small ints"); // error: static assertion failed: small ints

struct members {
    int a, a; // error: duplicate member `a`
    struct members self; // error: the incomplete type `struct members`
    int wide : 33; // error: between 0 and 32
    float real : 1; // error: cannot have the type `float`
    int named : 0; // error: width zero
    int flexible[]; // error: a flexible array must be the last
    int last;
};
union members *confused; // error: another kind of tag
struct members { int again; }; // error: `members` is already defined
enum { FIRST = 1.5 }; // error: must be an integer constant

int not_constant = defined; // error: not constant
int list[2] = 1; // error: must be a list in braces
int beyond[2] = {[2] = 1}; // error: `int[2]` has no such element
struct pair { int a, b; } pair = {.c = 1}; // error: `struct pair` has no member `c`
int words[1][2] = {"a"}; // error: this string cannot initialize `int[2]`
int repeated[1 << 30] = {[0 ... (1 << 30) - 1] = 1}; // error: repeat more than

int old(a) int b; { return a; } // error: no parameter of this name

void scopes(int n) {
    int n; // error: `n` is already declared // warning: unused variable `n`
    extern int outside = 1; // error: cannot have an initializer
    static int lasting[defined]; // error: the size of `lasting` must be constant
    int sized[defined] = {0}; // error: a variable-length array cannot have an initializer
    for (static int i = 0; i < *sized;) {} // error: only automatic variables
}
