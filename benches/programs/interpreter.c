/* A Forth-like language: a one-pass compiler to bytecode, and a stack machine with tagged values. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum opcode {
    ADD, SUBTRACT, MULTIPLY, DIVIDE, MODULO, LESS, EQUAL, DUP, DROP, SWAP, OVER, FETCH, STORE, TO_REAL, PRINT,
    RETURN, CONSTANT, GET, SET, CALL, JUMP, JUMP_UNLESS
};

typedef struct {
    enum { INTEGER, REAL } type;
    union {
        int64_t integer;
        double real;
    };
} Value;

typedef struct {
    uint8_t code[2048];
    int size, constant_count, word_count;
    Value constants[128], variables[26], memory[20000];
    struct {
        char name[16];
        int address;
    } words[16];
} Machine;

static const char source[] =
    ": fib dup 2 < if exit then dup 1 - fib swap 2 - fib + ; "
    ": gcd begin dup while swap over % repeat drop ; "
    ": collatz 0 !s begin 1 over < while dup 2 % if 3 * 1 + else 2 / then @s 1 + !s repeat drop @s ; "
    ": longest 0 !m begin dup while dup collatz @m over < if !m else drop then 1 - repeat drop @m ; "
    ": strike dup dup * begin dup 20000 < while 1 over store over + repeat drop drop ; "
    ": primes 0 !c 2 begin dup 20000 < while dup fetch 0 = if @c 1 + !c dup strike then 1 + repeat drop @c ; "
    ": coprimes 0 !c begin dup while dup 30030 gcd 1 = @c + !c 1 - repeat drop @c ; "
    ": basel 0 real !t begin dup while dup real dup * 1 swap / @t + !t 1 - repeat drop @t ; "
    ": main 24 fib . 1500 longest . primes . 15000 coprimes . 40000 basel . ; ";

static _Noreturn void fail(const char *message) {
    printf("error: %s\n", message);
    exit(1);
}

static Value integer(int64_t value) { return (Value){INTEGER, .integer = value}; }
static Value real(double value) { return (Value){REAL, .real = value}; }
static double as_real(Value value) { return value.type == REAL ? value.real : (double)value.integer; }

static void patch(Machine *m, int at, int operand) { m->code[at] = operand & 255, m->code[at + 1] = (uint8_t)(operand >> 8); }

/* Returns where the operand went. */
static int emit(Machine *m, enum opcode opcode, int operand) {
    m->code[m->size] = opcode;
    patch(m, m->size + 1, operand);
    m->size += opcode >= CONSTANT ? 3 : 1;
    return m->size - 2;
}

static void compile_word(Machine *m, const char *word) {
    static const char *const primitives[] = {"+", "-", "*", "/", "%", "<", "=", "dup", "drop", "swap", "over", "fetch", "store", "real", ".", "exit"};
    for (enum opcode opcode = ADD; opcode <= RETURN; opcode++)
        if (!strcmp(word, primitives[opcode])) {
            emit(m, opcode, 0);
            return;
        }
    if (*word == '@' || *word == '!') {
        emit(m, *word == '@' ? GET : SET, word[1] - 'a');
    } else if (*word >= '0' && *word <= '9') {
        m->constants[m->constant_count] = integer(atoi(word));
        emit(m, CONSTANT, m->constant_count++);
    } else {
        int i = m->word_count;
        while (i-- && strcmp(word, m->words[i].name)) {}
        if (i < 0) fail(word);
        emit(m, CALL, m->words[i].address);
    }
}

static const char *next_word(const char *text, char *word) {
    while (*text != ' ') *word++ = *text++;
    *word = 0;
    return text + 1;
}

static void compile(Machine *m, const char *text) {
    int open[16], depth = 0;
    for (char word[16]; *text;) {
        text = next_word(text, word);
        if (!strcmp(word, ":")) {
            text = next_word(text, m->words[m->word_count].name);
            m->words[m->word_count++].address = m->size;
        } else if (!strcmp(word, ";")) {
            emit(m, RETURN, 0);
        } else if (!strcmp(word, "if") || !strcmp(word, "while")) {
            open[depth++] = emit(m, JUMP_UNLESS, 0);
        } else if (!strcmp(word, "else")) {
            int jump = emit(m, JUMP, 0);
            patch(m, open[depth - 1], m->size);
            open[depth - 1] = jump;
        } else if (!strcmp(word, "then")) {
            patch(m, open[--depth], m->size);
        } else if (!strcmp(word, "begin")) {
            open[depth++] = m->size;
        } else if (!strcmp(word, "repeat")) {
            depth -= 2;
            emit(m, JUMP, open[depth]);
            patch(m, open[depth + 1], m->size);
        } else {
            compile_word(m, word);
        }
    }
}

static Value *cell(Machine *m, Value address) {
    if (address.type != INTEGER || (uint64_t)address.integer >= sizeof m->memory / sizeof *m->memory) fail("bad address");
    return &m->memory[address.integer];
}

#define OPERAND() (ip += 2, ip[-2] | ip[-1] << 8)
#define BINARY(operator, make_real)                                           \
    top--;                                                                    \
    if (top[0].type == INTEGER && top[1].type == INTEGER)                     \
        top->integer = top[0].integer operator top[1].integer;                \
    else                                                                      \
        *top = make_real(as_real(top[0]) operator as_real(top[1]));           \
    break

static void run(Machine *m, int entry) {
    Value stack[256], *top = stack;
    const uint8_t *returns[64], *ip = m->code + entry;
    int depth = 0;
    for (;;) {
        switch (*ip++) {
        case ADD: BINARY(+, real);
        case SUBTRACT: BINARY(-, real);
        case MULTIPLY: BINARY(*, real);
        case LESS: BINARY(<, integer);
        case EQUAL: BINARY(==, integer);
        case DIVIDE:
            if (top->type == INTEGER && !top->integer) fail("division by zero");
            BINARY(/, real);
        case MODULO:
            top--;
            if (top[0].type != INTEGER || top[1].type != INTEGER || !top[1].integer) fail("bad modulus");
            top->integer %= top[1].integer;
            break;
        case DUP: top[1] = top[0], top++; break;
        case DROP: top--; break;
        case OVER: top[1] = top[-1], top++; break;
        case SWAP: {
            Value upper = top[0];
            top[0] = top[-1], top[-1] = upper;
            break;
        }
        case FETCH: *top = *cell(m, *top); break;
        case STORE: *cell(m, top[0]) = top[-1], top -= 2; break;
        case TO_REAL: *top = real(as_real(*top)); break;
        case PRINT:
            if (top->type == REAL) printf("%.10f\n", top->real);
            else printf("%lld\n", (long long)top->integer);
            top--;
            break;
        case CONSTANT: *++top = m->constants[OPERAND()]; break;
        case GET: *++top = m->variables[OPERAND()]; break;
        case SET: m->variables[OPERAND()] = *top--; break;
        case CALL: {
            int target = OPERAND();
            if (depth == 64 || top > stack + 200) fail("stack overflow");
            returns[depth++] = ip;
            ip = m->code + target;
            break;
        }
        case RETURN:
            if (!depth) return;
            ip = returns[--depth];
            break;
        case JUMP:
        case JUMP_UNLESS: {
            int taken = ip[-1] == JUMP || !(top--)->integer, target = OPERAND();
            if (taken) ip = m->code + target;
            break;
        }
        default: fail("bad opcode");
        }
    }
}

int main(void) {
    static Machine machine;
    compile(&machine, source);
    run(&machine, machine.words[machine.word_count - 1].address);
    return 0;
}
