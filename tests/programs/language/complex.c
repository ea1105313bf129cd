#include <complex.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

// The sign of a NaN depends on the processor.
static void show(const char *what, double complex z) {
    double x = creal(z), y = cimag(z);
    printf("%s %g %g\n", what, isnan(x) ? NAN : x, isnan(y) ? NAN : y);
}

static const double complex unit = I, table[] = {1 + 2 * I, 3, [3] = CMPLX(-0.0, INFINITY)};
static float _Complex product = (1.0f + 2.0if) * (3 - 4.0fi), quotient = 5 / (1 + 2.0i);
static __complex__ double derived = 2 * unit - table[0] + 1;
static double part = __imag__ ~table[0];
static struct __attribute__((packed)) { char tag; long double complex value; } packed = {'p', 1.5L - 2.0Li};

struct holder { float complex z; };

static float complex scaled(float complex z, int n, struct holder h) { return z * n + h.z; }
static double complex crowded(double a, double complex b, double complex c, double complex d, double complex e) {
    return a + b - c + d * e;
}
static long double norm(long double complex z) { return creall(z) * creall(z) + cimagl(z) * cimagl(z); }

static double complex sum(int count, ...) {
    va_list list;
    va_start(list, count);
    double complex total = 0;
    while (count--) {
        total += va_arg(list, float complex);
        total -= va_arg(list, double complex);
    }
    va_end(list);
    return total;
}

static int calls;
static double complex next(void) { return ++calls * (1 + I); }

int main(void) {
    show("static", product), show("static", quotient), show("static", derived + part), show("static", table[3]);

    volatile double complex hidden = 3 + 4 * I;
    double complex z = hidden, w = conj(z) / 2;
    show("add", z + w), show("subtract", 1 - z), show("multiply", z * w), show("divide", z / w), show("divide", 25 / z);
    show("negate", -z), show("conjugate", ~z), show("chain", (z + 1) * (w - I) * 2.0f - z);
    printf("%d%d%d%d%d%d\n", z == hidden, z != w, z == 3, z - 4 * I == 3, !z, (_Bool)(z - 3));
    printf("%d %g %g %g\n", (int)z, (double)w, __imag__(z + w), __imag__ part);
    show("choice", z - 3 ? 7 : z), show("choice", z - z ?: w), show("once", next() * 2), show("once", -next());

    // A real operand has no imaginary zero, and an infinity survives NaNs.
    double infinite = INFINITY * creal(z);
    show("real", CMPLX(infinite, 1) * 2), show("real", 1 + CMPLX(0, -0.0)), show("real", 1 - CMPLX(z, 0));
    show("infinite", CMPLX(infinite, NAN) * z), show("infinite", CMPLX(infinite, infinite) * CMPLX(1, 0));
    show("infinite", z / (z - z)), show("zero", z / CMPLX(infinite, infinite)), show("infinite", CMPLX(infinite, 0) / z);
    show("large", z * 1e300 / (w * 1e300)), show("small", z * 1e-310 / (z * 1e-310));

    float complex values[3] = {z, 2}, *at = values;
    *at++ *= w, *at++ /= 1 + I, (*at)--;
    show("element", values[0]), show("old", values[1]++), show("new", ++values[1]), show("element", values[2]);
    __real__ z = 5, __imag__ z += 1, *&__imag__ w = 9, z = z * z, hidden += z, part *= w;
    show("parts", z), show("parts", w), show("volatile", hidden), show("real", part);
    z = CMPLX(cimag(w), creal(w)), w = CMPLX(cimag(w), creal(w));
    printf("%d\n", z == w);

    show("call", scaled(1 + I, 3, (struct holder){2 * I})), show("call", crowded(1, z, 2, I, w));
    show("variadic", sum(3, values[0], z, values[1], w, values[2], unit));
    packed.value += 2 * packed.value - w;
    show("wide", packed.value), show("wide", norm(packed.value));
    show("library", cabs(3 + 4 * I) + carg(z) * I), show("library", cproj(table[3]));
    printf("%zu %zu %d\n", sizeof I, _Alignof(double complex), _Generic(I * 1.0, double complex: 1));
}
