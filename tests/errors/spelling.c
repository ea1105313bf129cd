struct point { int horizontal, vertical; };
int counter;

int names(struct point p, int length) {
    int sum = lenght; // error: did you mean `length`?
    sum += Counter; // error: did you mean `counter`?
    sum += p.vertcal; // error: did you mean `vertical`?
    sum += EOF; // error: `EOF` needs `#include <stdio.h>`
    return sum + length + sqrt(2); // warning: `sqrt` needs `#include <math.h>`
}

point origin; // error: did you mean `struct point`?
uint8_t byte; // error: `uint8_t` needs `#include <stdint.h>`
flaot real; // error: did you mean `float`?
