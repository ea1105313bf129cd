/* What firmware does: packing bits, decimal digits, modular powers, bitmaps and a queue. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

struct writer {
    uint8_t *next;
    uint32_t pending;
    int count;
};

struct queue {
    uint16_t items[50];
    unsigned head, size;
} queue;

uint8_t packed[8192];
uint32_t bitmap[512];

static void put(struct writer *w, uint32_t bits, int count) {
    w->pending = w->pending << count | bits;
    for (w->count += count; w->count >= 8; w->count -= 8) *w->next++ = (uint8_t)(w->pending >> (w->count - 8));
}

int decimal(char *text, int32_t number) {
    char reversed[12];
    int length = 0, at = 0;
    if (number < 0) text[at++] = '-', number = -number;
    do reversed[length++] = (char)('0' + number % 10); while (number /= 10);
    while (length) text[at++] = reversed[--length];
    return at;
}

uint32_t power(uint32_t base, uint32_t exponent) {
    uint64_t result = 1, square = base;
    for (; exponent; exponent >>= 1, square = square * square % 1000000007)
        if (exponent & 1) result = result * square % 1000000007;
    return (uint32_t)result;
}

int sieve(uint32_t *map, unsigned limit) {
    int composite = 0;
    memset(map, 0, limit / 8);
    for (unsigned i = 2; i * i < limit; i++)
        if (!(map[i / 32] >> i % 32 & 1))
            for (unsigned j = i * i; j < limit; j += i) map[j / 32] |= 1u << j % 32;
    for (unsigned i = 0; i < limit / 32; i++) composite += __builtin_popcount(map[i]);
    return composite;
}

unsigned smooth(struct queue *q, uint16_t sample) {
    unsigned sum = 0;
    q->items[(q->head + q->size) % 50] = sample;
    if (q->size < 8) q->size++;
    else q->head = (q->head + 1) % 50;
    for (unsigned i = 0; i < q->size; i++) sum += q->items[(q->head + i) % 50];
    return sum / 8;
}

int main(void) {
    uint32_t seed = 11, check = 0;
    for (int round = 0; round < 50; round++) {
        struct writer w = {packed, 0, 0};
        char text[12];
        for (int i = 0; i < 3000; i++) {
            int width = 1 + ((seed = seed * 1664525 + 1013904223) >> 28);
            put(&w, seed >> 8 & ((1u << width) - 1), width);
        }
        for (int i = 0; i < 1000; i++) check += text[decimal(text, (int32_t)(seed * i) >> 3) / 2] + smooth(&queue, packed[i]);
        for (int i = 0; i < 150; i++) check ^= power(seed + i, check);
        check += sieve(bitmap, 16384);
    }
    printf("%08x\n", check);
}
