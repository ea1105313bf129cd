// Inline assembly on each processor. gcc gives the expected output.
#include <stdio.h>

#ifdef __x86_64__
#define ON(x86, riscv) x86
#else
#define ON(x86, riscv) riscv
#endif
#define MOVE(to, from) ON("mov " from ", " to, "mv " to ", " from) "\n"
#define ADD(to, from) ON("add " from ", " to, "add " to ", " to ", " from) "\n"
#define SHOW(value) printf("%s = %ld\n", #value, (long)(value))

register char *stack asm(ON("rsp", "sp"));

static long named_in_text = 11, table[] = {1, 2, 3};
static long called_from_text(void) { return 12; }
long in_file(void);
asm(".pushsection .text\nin_file: " ON("jmp", "tail") " called_from_text\n.popsection");

__attribute__((naked)) static long bare(long x) {
    asm(ON("lea 1(%rdi), %rax", "addi a0, a0, 1") "\nret");
}

// It has its instruction's name, and compiles only where it is inlined.
static inline void nop(int count) { asm("nop # %0" : : "i"(count)); }

static void say(long *number) { SHOW(*number); }

static long leaves(long x) {
    {
        long result;
        asm goto(MOVE("%0", "%1") ON("test %1, %1; js %l[below]; jz %l3", "bltz %1, %l[below]; beqz %1, %l3")
                 : "=&r"(result) : "r"(x) : "cc" : below, zero);
        return result + 1;
    below:
        return result - 1;
    }
zero:
    asm goto(ON("jmp", "j") " %l2" : "+r"(x) : : : out);
    return 5;
out:
    return 100 + x;
}

static void operands(long a, long b) {
    long sum;
    asm(MOVE("%[sum]", "%[a]") ADD("%[sum]", "%[b]") : [sum] "=&r"(sum) : [a] "%r"(a), [b] "r"(b));
    SHOW(sum);
    asm(ADD("%0", "%2") : [out] "=r,r"(sum) : "[out],0"(a), ON("m,r", "I,r")(b));
    SHOW(sum);
    asm(ADD("%0", "%1") : "+r"((unsigned long)sum) : ON("ri", "rI")(2 * 3));
    say(&sum);
    asm(ON("incq %0", "ld t0, %0; addi t0, t0, 1; sd t0, %0") : "+m"(table[1]) : : ON("cc", "t0"));
    SHOW(table[1]);
    asm(ON("mov 16(%1), %0", "ld %0, 16(%1)") : "=r"(sum) : "r"(table), "m"(table));
    SHOW(sum);
    asm(ON("mov named_in_text(%%rip), %0", "ld %0, named_in_text") "\nunique%=:" : "=r"(sum));
    SHOW(sum);
    asm(ON("mov %c1(%%rip), %0", "ld %0, %1") : "=r"(sum) : ON("i", "S")(table + 2));
    SHOW(sum);
    long (*function)(void);
    asm("" : "=r"(function) : "0"(in_file));
    SHOW(function());
}

static void narrow(long wide) {
    signed char byte;
    struct { unsigned low : 3; int high : 7; } bits = {1, 2};
    union { short halves[2]; float real; } small = {{3, -4}}, copy;
    struct { long parts[4]; } large = {{5}};
    asm("" : "=r"(byte) : "0"(wide));
    asm(ADD("%0", "%0") : "+r"(bits.high));
    asm(MOVE("%0", "%1") : "=r"(copy) : "r"(small));
    asm volatile("" : "+r,m"(large) : : "memory");
    SHOW(byte), SHOW(bits.low), SHOW(bits.high), SHOW(copy.halves[1]), SHOW(large.parts[0]);
    double real = wide;
    asm(ON("addsd %0, %0", "fadd.d %0, %0, %0") : ON("+x", "+f")(real));
    SHOW(real);
}

static void registers(long a, long b) {
    register long first asm(ON("r10", "a4")) = a;
    register long second asm(ON("%r8", "s3")) = b;
    asm(ON("sub %%r8, %%r10", "sub a4, a4, s3") : "+r"(first) : "r"(second));
    SHOW(first);
    char *copy;
    asm volatile(MOVE("%0", ON("%%rsp", "sp")) : "=r"(copy), "+r"(stack));
    SHOW(copy == stack);
    register long numbered asm(ON("1", "13")) = b;
    asm(ON("xor %%eax, %%eax; inc %%rdx", "li a0, 0; addi a3, a3, 1") : "+r"(numbered) : : ON("0", "10"));
    SHOW(numbered);
#ifdef __x86_64__
    _Bool less;
    int equal;
    asm("{cmpq %3, %2|cmp %2, %3}" : "=@ccl"(less), "=@cce"(equal) : "r"(a), "r"(b));
    SHOW(less), SHOW(equal);
    // Locals need no register, and a number before an operand displaces it.
    int pair[2] = {0}, *volatile pointer = pair, local;
    asm("movl $5, 4%0" : "+m"(*(int (*)[2])pointer));
    asm("movl $6, %0" : "=m"(local) : : "rax", "rbx", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10",
        "r11", "r12", "r13", "r14", "r15");
    SHOW(pair[1]), SHOW(local);
#endif
}

#ifdef __x86_64__
static void x87(int n) {
    long double x = 7.5L * n, y = -2, cosine;
    double real = n + 8;
    float single;
    unsigned short status;
    long rounded;
    for (int i = 0; i < 9; i++) { // More than the stack holds, if anything were left there.
        asm("fchs" : "+t"(x));
        asm("fistpll %0" : "=m"(rounded) : "t"(x * 3) : "st");
        asm("fprem; fnstsw %%ax" : "+t"(x), "=a"(status) : "u"(y));
        asm volatile("fld %1" : "=&t"(single) : "f"(real));
    }
    SHOW(x * 10), SHOW(rounded);
    asm("fsqrt" : "=t"(single) : "0"(real));
    asm("fsincos" : "=t"(cosine), "=u"(real) : "0"(real - 9));
    SHOW(single), SHOW(cosine), SHOW(real);
    asm("fyl2x" : "=t"(real) : "0"(8.0L * n), "u"(y) : "st(1)");
    asm("fadd %2, %0" : "=&t"(x) : "0"(y), "f"(real));
    SHOW(real), SHOW(x);
}
#endif

int main(int argc, char **argv) {
    asm("nop # 100%");
    operands(argc + 2, argc + 3), narrow(0x1f0 + argc), registers(argc, 9);
#ifdef __x86_64__
    x87(argc);
#endif
    SHOW(leaves(argc)), SHOW(leaves(-argc)), SHOW(leaves(0)), SHOW(bare(argc));
}
