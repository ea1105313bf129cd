// All that the programs have of a library. Each compiler builds it for itself.

#include <stddef.h>
#include <stdint.h>

// Prints a line with the name, and the value in hexadecimal.
void report(const char *name, uint32_t value);
uint32_t next_random(void);

static inline uint32_t mix(uint32_t digest, uint32_t value) {
    return (digest << 5 | digest >> 27) + value;
}

static inline uint32_t mix_float(uint32_t digest, float value) {
    return mix(digest, (union { float value; uint32_t bits; }){value}.bits);
}

static inline uint32_t mix_double(uint32_t digest, double value) {
    uint64_t bits = (union { double value; uint64_t bits; }){value}.bits;
    return mix(mix(digest, bits), bits >> 32);
}

void *memcpy(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
int memcmp(const void *left, const void *right, size_t size);
