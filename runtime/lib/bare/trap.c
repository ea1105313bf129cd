// Provides: __kempe_trap

// Reports a trap that the program has no handler for, with the status that Linux would give it.

#include <kempe/machine.h>
#include <kempe/system.h>
#include <signal.h>

// By mcause, up to a call from machine mode. Then comes any other exception, and any interrupt.
static const char causes[] = "misaligned jump\0instruction access fault\0illegal instruction\0"
                             "breakpoint\0misaligned load\0load access fault\0misaligned store\0"
                             "store access fault\0ecall\0ecall\0ecall\0ecall\0exception\0interrupt";
static const char signals[] = {SIGBUS, SIGSEGV, SIGILL, SIGTRAP, SIGBUS, SIGSEGV, SIGBUS, SIGSEGV};

enum { OTHER = 12, INTERRUPT };

__attribute__((noinline)) static void say(const char *text) {
    for (; *text; text++) __kempe_write(2, text, 1);
}

__attribute__((noinline)) static void say_number(const char *label, word number) {
    say(label);
    char digits[WORD_BITS / 4 + 1], *first = digits + WORD_BITS / 4;
    *first = '\0';
    do *--first = (char)(number % 16 + (number % 16 < 10 ? '0' : 'a' - 10));
    while (number /= 16);
    say(first);
}

_Noreturn void __kempe_trap(word cause, word address, word value) {
    const char *name = causes;
    for (word left = (long)cause < 0 ? INTERRUPT : cause < OTHER ? cause : OTHER; left;) left -= !*name++;
    say("trap: ");
    say(name);
    say_number(" at 0x", address);
    say_number(" (mcause 0x", cause);
    say_number(", mtval 0x", value);
    say(")\n");
    __kempe_exit(128 + (cause < sizeof signals ? signals[cause] : SIGILL));
}
