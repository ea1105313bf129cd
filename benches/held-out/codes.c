/* Text in other forms: base 64, UTF-8 and run lengths. */
#include <stdint.h>
#include <stdio.h>

enum { POINTS = 3000 };
static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
uint8_t text[4 * POINTS], coded[8 * POINTS], runs[16 * POINTS];

size_t put_point(uint8_t *out, uint32_t point) {
    if (point < 0x80) return *out = (uint8_t)point, 1;
    size_t size = point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    for (size_t i = size - 1; i; i--, point >>= 6) out[i] = 0x80 | (point & 63);
    return *out = (uint8_t)(0xf00 >> size | point), size;
}

uint32_t sum_points(const uint8_t *in, const uint8_t *end) {
    uint32_t sum = 0;
    while (in < end) {
        uint32_t point = *in++;
        int more = point >= 0xf0 ? 3 : point >= 0xe0 ? 2 : point >= 0xc0;
        if (more) point &= 63 >> more;
        while (more--) point = point << 6 | (*in++ & 63);
        sum = sum * 31 + point;
    }
    return sum;
}

size_t base64(const uint8_t *in, size_t size, uint8_t *out) {
    for (size_t i = 0; i + 3 <= size; i += 3) {
        uint32_t group = in[i] << 16 | in[i + 1] << 8 | in[i + 2];
        for (int shift = 18; shift >= 0; shift -= 6) *out++ = digits[group >> shift & 63];
    }
    return size / 3 * 4;
}

size_t run_lengths(const uint8_t *in, size_t size, uint8_t *out) {
    size_t used = 0;
    for (size_t i = 0, end; i < size; i = end) {
        for (end = i + 1; end < size && end - i < 255 && in[end] >> 4 == in[i] >> 4;) end++;
        out[used++] = in[i], out[used++] = (uint8_t)(end - i);
    }
    return used;
}

int main(void) {
    uint32_t seed = 9, check = 0;
    for (int round = 0; round < 120; round++) {
        size_t size = 0;
        for (int i = 0; i < POINTS; i++) seed = seed * 69069 + 3, size += put_point(text + size, seed >> (seed >> 8 & 3 ? 25 : 12 + i % 12));
        check += sum_points(text, text + size) + run_lengths(coded, base64(text, size, coded), runs);
    }
    printf("%08x\n", check);
}
