/* Draws the Mandelbrot set. `Complex` travels in floating-point registers on both targets, and
 * at -O2 it disappears into the loop: see `kempe -S examples/mandelbrot.c`. */
#include <stdio.h>

typedef struct {
    double re, im;
} Complex;

static Complex step(Complex z, Complex c) {
    return (Complex){z.re * z.re - z.im * z.im + c.re, 2 * z.re * z.im + c.im};
}

static int steps_to_escape(Complex c, int limit) {
    Complex z = {0, 0};
    int steps = 0;
    for (; steps < limit && z.re * z.re + z.im * z.im <= 4; steps++) z = step(z, c);
    return steps;
}

int main(void) {
    static const char shades[] = "    ..,,::--==++**#";
    enum { LIMIT = 40, LAST_SHADE = sizeof shades - 2 };
    for (int row = -11; row <= 11; row++) {
        for (int column = -50; column <= 18; column++) {
            int steps = steps_to_escape((Complex){column / 24.0, row / 10.0}, LIMIT);
            putchar(steps == LIMIT ? '@' : shades[steps < LAST_SHADE ? steps : LAST_SHADE]);
        }
        puts("|");
    }
    return 0;
}
