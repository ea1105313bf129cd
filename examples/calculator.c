/* Evaluates an expression on each line of input, by precedence climbing.
 * An error unwinds the recursion with longjmp. */
#include <ctype.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *cursor, *problem;
static jmp_buf next_line;

static _Noreturn void fail(const char *message) {
    problem = message;
    longjmp(next_line, 1);
}

static double add(double a, double b) { return a + b; }
static double subtract(double a, double b) { return a - b; }
static double multiply(double a, double b) { return a * b; }

static double divide(double a, double b) {
    if (b == 0) fail("division by zero");
    return a / b;
}

static const struct operator {
    int precedence;
    double (*apply)(double, double);
} operators[256] = {['+'] = {1, add}, ['-'] = {1, subtract}, ['*'] = {2, multiply}, ['/'] = {2, divide}};

static unsigned char peek(void) {
    while (isspace((unsigned char)*cursor)) cursor++;
    return *cursor;
}

static int accept(char wanted) {
    if (peek() != wanted) return 0;
    cursor++;
    return 1;
}

static double expression(int floor);

static double operand(void) {
    if (accept('-')) return -operand();
    if (accept('(')) {
        double value = expression(0);
        if (!accept(')')) fail("expected `)`");
        return value;
    }
    char *end;
    double value = strtod(cursor, &end);
    if (end == cursor) fail("expected a number");
    cursor = end;
    return value;
}

/* Takes the operators that bind more tightly than `floor`. */
static double expression(int floor) {
    double value = operand();
    while (operators[peek()].precedence > floor) {
        const struct operator *operator = &operators[(unsigned char)*cursor++];
        value = operator->apply(value, expression(operator->precedence));
    }
    return value;
}

int main(void) {
    static char line[256];
    while (fgets(line, sizeof line, stdin)) {
        line[strcspn(line, "\n")] = '\0';
        cursor = line;
        if (setjmp(next_line)) {
            printf("%s\n%*s^ %s\n", line, (int)(cursor - line), "", problem);
            continue;
        }
        double value = expression(0);
        if (peek()) fail("expected an operator");
        printf("%s = %g\n", line, value);
    }
    return 0;
}
