#include <stdio.h>

unsigned mix(unsigned n, unsigned k) {
    unsigned product = 1, mixed = 0;
    while (n--) {
        product = product * k;
        mixed ^= n;
    }
    return mixed;
}

int main(void) {
    printf("%u\n", mix(7, 3));
}
