/* A bytecode interpreter with computed gotos. Its values are a tag and a union, passed by value. */
#include <stdint.h>
#include <stdio.h>

enum tag { NIL, BOOLEAN, INTEGER, REAL };

typedef struct {
    enum tag tag;
    union {
        _Bool boolean;
        int64_t integer;
        double real;
    } as;
} value;

enum { CONSTANT, GET, SET, ADD, SUBTRACT, MULTIPLY, MASK, LESS, JUMP, UNLESS, CALL, RETURN, HALT };

static value integer(int64_t n) { return (value){INTEGER, {.integer = n}}; }
static value real(double x) { return (value){REAL, {.real = x}}; }
static value boolean(_Bool holds) { return (value){BOOLEAN, {.boolean = holds}}; }
static double as_real(value v) { return v.tag == INTEGER ? (double)v.as.integer : v.as.real; }
static _Bool is_false(value v) { return v.tag == NIL || (v.tag == BOOLEAN && !v.as.boolean); }

#define ARITHMETIC(name, operator, exact, inexact)                                              \
    static value name(value a, value b) {                                                       \
        if (a.tag == INTEGER && b.tag == INTEGER) return exact(a.as.integer operator b.as.integer); \
        if (a.tag < INTEGER || b.tag < INTEGER) return (value){NIL};                            \
        return inexact(as_real(a) operator as_real(b));                                         \
    }
ARITHMETIC(add, +, integer, real)
ARITHMETIC(subtract, -, integer, real)
ARITHMETIC(multiply, *, integer, real)
ARITHMETIC(less, <, boolean, boolean)

struct machine {
    value stack[256], *top;
    struct frame {
        const uint8_t *next;
        value *base;
    } frames[64];
} machine;

static void push(struct machine *m, value v) { *m->top++ = v; }
static value pop(struct machine *m) { return *--m->top; }

value run(struct machine *m, const uint8_t *code, const value *constants) {
    static void *const labels[] = {&&constant, &&get,  &&set,    &&add,  &&subtract, &&multiply, &&mask,
                                   &&less,     &&jump, &&unless, &&call, &&leave,    &&halt};
    const uint8_t *next = code;
    struct frame *frame = m->frames;
    value *base = m->top = m->stack, a, b;
#define NEXT goto *labels[*next++]
    NEXT;
constant: push(m, constants[*next++]); NEXT;
get: push(m, base[*next++]); NEXT;
set: base[*next++] = pop(m); NEXT;
add: b = pop(m), a = pop(m), push(m, add(a, b)); NEXT;
subtract: b = pop(m), a = pop(m), push(m, subtract(a, b)); NEXT;
multiply: b = pop(m), a = pop(m), push(m, multiply(a, b)); NEXT;
mask: push(m, integer(pop(m).as.integer & 0xffff)); NEXT;
less: b = pop(m), a = pop(m), push(m, less(a, b)); NEXT;
jump: next = code + *next; NEXT;
unless: next = is_false(pop(m)) ? code + *next : next + 1; NEXT;
call: *frame++ = (struct frame){next + 1, base}, base = m->top - 1, next = code + *next; NEXT;
leave: a = pop(m), m->top = base, push(m, a), frame--, next = frame->next, base = frame->base; NEXT;
halt: return pop(m);
}

int main(void) {
    const value constants[] = {integer(0), integer(1), integer(2), integer(23), integer(60000), real(0.5)};
    static const uint8_t fibonacci[] = {
        CONSTANT, 3, CALL, 5, HALT, GET, 0, CONSTANT, 2, LESS, UNLESS, 15, GET, 0, RETURN,
        GET, 0, CONSTANT, 1, SUBTRACT, CALL, 5, GET, 0, CONSTANT, 2, SUBTRACT, CALL, 5, ADD, RETURN};
    static const uint8_t series[] = {
        CONSTANT, 0, CONSTANT, 5, GET, 0, CONSTANT, 4, LESS, UNLESS, 34, GET, 1, CONSTANT, 5, MULTIPLY,
        GET, 0, GET, 0, MULTIPLY, MASK, ADD, SET, 1, GET, 0, CONSTANT, 1, ADD, SET, 0, JUMP, 4, HALT};
    printf("%lld\n", (long long)run(&machine, fibonacci, constants).as.integer);
    printf("%.3f\n", run(&machine, series, constants).as.real);
}
