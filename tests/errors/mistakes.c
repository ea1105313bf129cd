// -Wextra
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void step(void);
void say(int level, const char *format, ...) __attribute__((format(printf, 2, 3)));

void formats(int n, long big, double real, float small, char *text, size_t size) {
    printf("%d %ld %f %f %s %zu %c %*d %5.2f%% %p %x\n", n, big, real, small, text, size, n, n, n, real, text, n);
    scanf("%d %lf %f %9s %*d %[^]x]", &n, &real, &small, text, text);
    printf("%d", real); // warning: `%d` takes `int`, but gets `double`
    printf("%d", big); // warning: `%d` takes `int`, but gets `long`
    printf("%s", n); // warning: `%s` takes `char *`
    printf("%f", n); // warning: `%f` takes `double`
    printf("%d %d", n); // warning: `%d` has no argument
    printf("%d", n, n); // warning: no conversion for this argument
    printf("100%"); // warning: is no conversion
    scanf("%d", n); // warning: `&` gives its address
    scanf("%f", &real); // warning: `%f` takes `float *`, but gets `double *`
    snprintf(text, size, "%u", text); // warning: `%u` takes
    say(1, "%s", real); // warning: `%s` takes
}

#define ALL(a, b, c) a && b || c

int operators(int a, int b, int c, unsigned u, char *name) {
    if (a = b) step(); // warning: the condition is an assignment
    while ((a = b)) step();
    if (a & 1 == 0) step(); // warning: `==` binds tighter than `&`
    if (a && b || c) step(); // warning: `&&` binds tighter than `||`
    if (ALL(a, b, c) && (a || b)) step();
    if (0 < a < 9) step(); // warning: compares the result of `<`
    if (!a == b) step(); // warning: `!` applies only to the left side
    if (name == "Ada") step(); // warning: compares addresses
    if (a < u) step(); // warning: comparing the signed `int`
    if (u > 3 || (a & 7) < u) step();
    a == b; // warning: did you mean `=`?
    step; // warning: a call needs `()`
    *name++; // warning: the value is not used
    (void)a;
    return 1 << a + c; // warning: `+` binds tighter than `<<`
}

void layout(int a, int b) {
    if (a)
        step();
        step(); // warning: looks like part of the `if`
    for (int i = 0; i < b; i++);
        step(); // warning: looks like part of the `for`
    if (b); // warning: this `;` ends the `if`
    if (a)
        if (b) step();
    else step(); // warning: belongs to the inner `if`
    if (a)
        step();
    step();
}

int *address(int n) {
    static int kept[2];
    int local[2] = {n};
    if (n) return kept;
    return local + 1; // warning: points to `local`
}

struct node { struct node *next; long value; char tail[1]; };

long sizes(int list[8], int *p, struct node *node) {
    int a[4] = {0}, *end = &a[4];
    a[4] = node->tail[3]; // warning: the index 4 is outside
    node->next = malloc(sizeof node); // warning: needs 24 bytes, but gets 8
    memset(p, 0, sizeof p); // warning: the size of the pointer
    memset(a, 0, sizeof a);
    long count = sizeof p / sizeof *p; // warning: divides the size of a pointer
    return count + sizeof list + sizeof a / sizeof *a + (end - a); // warning: `list` is a pointer
}
