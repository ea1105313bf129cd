// Provides: _write _read _exit _gettimeofday __kempe_input_has_ended

// The devices of QEMU's `virt` board. A program for another board replaces these functions.

#include <errno.h>
#include <kempe/system.h>
#include <sys/time.h>
#include <time.h>

#define FINISHER ((volatile unsigned *)0x100000)
#define CLOCK ((volatile unsigned *)0x101000)
#define UART ((volatile unsigned char *)0x10000000)

enum { FINISH_WITH_STATUS = 0x3333 };
enum { DATA = 0, LINE_STATUS = 5, HAS_INPUT = 1, IS_IDLE = 0x40 };
// As on a terminal, ^D ends the input, and ^V takes the next byte as it is.
enum { END_OF_INPUT = 4, LITERAL = 22 };

static inline void wait_for(int status) {
    while (!(UART[LINE_STATUS] & status)) {}
}

// `kempe run` names the program, and takes errors apart from the output, by semihosting.
static void send(int descriptor, const char *byte) {
#ifdef __KEMPE_VIRT
    if (descriptor == 2 && *__kempe_program_name) {
        enum { WRITE_CHARACTER = 3 };
        register long operation __asm__("a0") = WRITE_CHARACTER;
        register const char *argument __asm__("a1") = byte;
        __asm__ volatile(".balign 16\n.option push\n.option norvc\n"
                         "slli zero, zero, 31\nebreak\nsrai zero, zero, 7\n.option pop"
                         : "+r"(operation) : "r"(argument) : "memory");
        return;
    }
#endif
    UART[DATA] = *byte;
    wait_for(IS_IDLE);
}

static int receive(void) {
    wait_for(HAS_INPUT);
    int byte = UART[DATA];
    if (byte != LITERAL) return byte == END_OF_INPUT ? -1 : byte == '\r' ? '\n' : byte;
    wait_for(HAS_INPUT);
    return UART[DATA];
}

static void power_off(int status) { *FINISHER = (status & 255) << 16 | FINISH_WITH_STATUS; }

// Reading the lower half fixes the upper.
static unsigned long long nanoseconds(void) {
    unsigned low = CLOCK[0];
    return (unsigned long long)CLOCK[1] << 32 | low;
}

ssize_t __kempe_write(int descriptor, const void *data, size_t size) {
    if (descriptor != 1 && descriptor != 2) return errno = EBADF, -1;
    for (size_t i = 0; i < size; i++) send(descriptor, (const char *)data + i);
    return size;
}

// By this name `kempe run` knows that the program wants the end of its input marked.
volatile _Bool __kempe_input_has_ended;

// Waits for at most one line.
ssize_t __kempe_read(int descriptor, void *data, size_t size) {
    if (descriptor != 0) return errno = EBADF, -1;
    size_t count = 0;
    for (int byte = 0; count < size && byte != '\n' && !__kempe_input_has_ended;) {
        if ((byte = receive()) < 0) __kempe_input_has_ended = 1;
        else ((char *)data)[count++] = (char)byte;
    }
    return count;
}

void __kempe_exit(int status) {
    for (;;) power_off(status);
}

int _gettimeofday(struct timeval *now, void *obsolete_zone) {
    unsigned long long microseconds = nanoseconds() / 1000;
    *now = (struct timeval){microseconds / 1000000, microseconds % 1000000};
    return 0;
}
