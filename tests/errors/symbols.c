// Aliases, sections and cleanups.
int data = 1, elsewhere(void);
int a(void) __attribute__((alias("elsewhere"))); // error: `elsewhere` has an alias, but is not defined
int b(void) __attribute__((alias("data"))); // error: of different kinds
int c(void) __attribute__((alias("c"))); // error: leads to no definition
int d __attribute__((alias("data"))) = 2; // error: a definition of its own
int e(void) __attribute__((weakref("elsewhere"))); // error: must be `static`
int f(void) __attribute__((symver("f"))); // error: expected `NAME@VERSION`
extern int moved __attribute__((section("one")));
int moved __attribute__((section("two"))); // error: already in another section
static int hidden;
#pragma weak hidden // error: is `static`, and cannot be weak
#pragma weak g = absent // error: `absent` has an alias, but is not defined

void takes_two(int *, int);
void cleanups(void) {
    int a __attribute__((cleanup(data), unused)); // error: `data` is not a function
    int b __attribute__((cleanup(takes_two))); // error: expected 2 arguments
    static int c __attribute__((cleanup(takes_two))); // warning: `cleanup` is ignored here
    int d __attribute__((section("x"), unused)); // warning: `section` is ignored here
}
