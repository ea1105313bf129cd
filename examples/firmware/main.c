// Firmware for QEMU's `virt` board, without a library. It sleeps between five timer interrupts.

#include <stdint.h>

#define UART ((volatile uint8_t *)0x10000000)
#define TIME ((volatile uint32_t *)0x0200bff8)
#define ALARM ((volatile uint32_t *)0x02004000)
#define POWER (*(volatile uint32_t *)0x100000)

enum { LINE_STATUS = 5, UART_READY = 0x20, POWER_OFF = 0x5555 };
enum { INTERRUPTS = 1 << 3, TIMER_INTERRUPT = 1 << 7 };

// The timer counts at 10 MHz, so this is 20 ms.
uint32_t period = 200000;
static uint64_t alarm;
static volatile uint32_t ticks;

static void put(char c) {
    while (!(UART[LINE_STATUS] & UART_READY)) {}
    UART[0] = c;
}

static void print(const char *text) {
    while (*text) put(*text++);
}

static void print_number(uint32_t n) {
    if (n >= 10) print_number(n / 10);
    put('0' + n % 10);
}

static uint64_t now(void) {
    uint32_t high, low;
    do high = TIME[1], low = TIME[0];
    while (high != TIME[1]);
    return (uint64_t)high << 32 | low;
}

// The alarm has two halves, and must not be due between the writes.
static void set_next_alarm(void) {
    alarm += period;
    ALARM[1] = UINT32_MAX;
    ALARM[0] = alarm;
    ALARM[1] = alarm >> 32;
}

// kempe saves the registers that this changes, and returns with `mret`.
__attribute__((interrupt, aligned(4))) static void on_timer(void) {
    set_next_alarm();
    ticks++;
}

// Interrupts are off during the test, so none can slip in before `wfi`, which still wakes for one.
static void sleep_until(uint32_t tick) {
    while (ticks < tick) {
        __asm__ volatile("wfi");
        __asm__ volatile("csrs mstatus, %0; csrc mstatus, %0" : : "i"(INTERRUPTS) : "memory");
    }
}

int main(void) {
    alarm = now();
    set_next_alarm();
    __asm__ volatile("csrw mtvec, %0" : : "r"(on_timer));
    __asm__ volatile("csrs mie, %0" : : "r"(TIMER_INTERRUPT));
    for (uint32_t tick = 1; tick <= 5; tick++) {
        sleep_until(tick);
        print("tick ");
        print_number(tick);
        print(" after ");
        print_number(tick * period / 10000);
        print(" ms\n");
    }
    POWER = POWER_OFF;
}
