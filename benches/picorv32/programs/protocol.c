// A serial protocol: sentences are formatted, framed, sent through a ring buffer and parsed.

#include <stdarg.h>

#include "board.h"

enum { FLAG = 0x7e, ESCAPE = 0x7d, CAPACITY = 128 };

static struct {
    uint8_t bytes[CAPACITY], head, tail;
} ring;

static void push(uint8_t byte) { ring.bytes[ring.head++ % CAPACITY] = byte; }
static int pop(void) { return ring.head == ring.tail ? -1 : ring.bytes[ring.tail++ % CAPACITY]; }

static char *put_number(char *to, uint32_t value, unsigned base, int width) {
    char digits[12];
    int count = 0;
    do digits[count++] = "0123456789ABCDEF"[value % base];
    while ((value /= base) || count < width);
    while (count) *to++ = digits[--count];
    return to;
}

static int format(char *text, const char *pattern, ...) {
    va_list list;
    va_start(list, pattern);
    char *to = text;
    for (; *pattern; pattern++) {
        if (*pattern != '%') {
            *to++ = *pattern;
            continue;
        }
        int width = pattern[1] <= '9' ? *++pattern - '0' : 0, value;
        switch (*++pattern) {
        case 'd':
            if ((value = va_arg(list, int)) < 0) *to++ = '-', value = -value;
            to = put_number(to, value, 10, width);
            break;
        case 'x': to = put_number(to, va_arg(list, unsigned), 16, width); break;
        case 'c': *to++ = va_arg(list, int); break;
        case 's':
            for (const char *from = va_arg(list, char *); *from;) *to++ = *from++;
        }
    }
    va_end(list);
    return to - text;
}

static void send(const char *text, int size) {
    uint8_t sum = 0;
    for (int i = 0; i <= size; i++) {
        uint8_t byte = i < size ? text[i] : -sum;
        sum += byte;
        if (byte == FLAG || byte == ESCAPE) push(ESCAPE), byte ^= 32;
        push(byte);
    }
    push(FLAG);
}

struct sentence {
    char name[8];
    int32_t fields[8];
    uint8_t count, is_valid;
};

static struct sentence receive(void) {
    struct sentence sentence = {0};
    enum { NAME, SIGN, DECIMAL, HEXADECIMAL, END } state = NAME;
    int length = 0, sign = 1;
    uint8_t sum = 0;
    for (int byte; (byte = pop()) != FLAG;) {
        if (byte == ESCAPE) byte = pop() ^ 32;
        sum += byte;
        int32_t *field = &sentence.fields[sentence.count];
        if (state != END && (byte == ',' || byte == ';')) {
            *field *= sign, sentence.count += state != NAME;
            sign = 1, state = byte == ',' ? SIGN : END;
            continue;
        }
        switch (state) {
        case NAME: sentence.name[length++] = byte; break;
        case SIGN:
            state = byte == '#' ? HEXADECIMAL : DECIMAL;
            if (byte == '-') sign = -1;
            if (byte < '0') break;
            // fall through
        case DECIMAL: *field = *field * 10 + byte - '0'; break;
        case HEXADECIMAL: *field = *field * 16 + (byte > '9' ? byte - 'A' + 10 : byte - '0'); break;
        case END: break;
        }
    }
    sentence.is_valid = sum == 0;
    return sentence;
}

int main(void) {
    static const char *const names[] = {"POS", "TEMP", "ACC~", "POWER"};
    uint32_t digest = 0;
    for (int i = 0; i < 60; i++) {
        char text[64];
        uint32_t r = next_random();
        send(text, format(text, "%s,%2d,%d,#%4x,%d%c", names[r % 4], i, (int)(r >> 12) - 500000, r & 0xffff, r % 1000, ';'));
        struct sentence sentence = receive();
        if (!sentence.is_valid || memcmp(sentence.name, names[r % 4], 3)) return 1;
        for (int j = 0; j < sentence.count; j++) digest = mix(digest, sentence.fields[j]);
    }
    report("fields", digest);
}
