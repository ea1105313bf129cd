/* Floating-point kernels: LU decomposition, a Fourier transform, heat diffusion and gravity. */
#include <math.h>
#include <stdio.h>

static unsigned seed = 5;

static double uniform(void) {
    seed = seed * 1664525 + 1013904223;
    return (seed >> 8) / 8388608.0 - 1;
}

/* Solves a x = b in place, with partial pivoting. */
static void solve(int n, double *a, double *b) {
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(a[i * n + k]) > fabs(a[pivot * n + k])) pivot = i;
        for (int j = 0; j < n; j++) {
            double upper = a[k * n + j];
            a[k * n + j] = a[pivot * n + j], a[pivot * n + j] = upper;
        }
        double upper = b[k];
        b[k] = b[pivot], b[pivot] = upper;
        for (int i = k + 1; i < n; i++) {
            double factor = a[i * n + k] / a[k * n + k];
            for (int j = k; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
            b[i] -= factor * b[k];
        }
    }
    for (int i = n - 1; i >= 0; i--) {
        for (int j = i + 1; j < n; j++) b[i] -= a[i * n + j] * b[j];
        b[i] /= a[i * n + i];
    }
}

static void linear_systems(void) {
    static double a[200 * 200], b[200];
    for (int n = 100; n <= 200; n += 50) {
        for (int i = 0; i < n; i++) {
            b[i] = 0;
            for (int j = 0; j < n; j++) b[i] += (a[i * n + j] = uniform()) * j;
        }
        solve(n, a, b);
        double worst = 0;
        for (int i = 0; i < n; i++)
            if (fabs(b[i] - i) > worst) worst = fabs(b[i] - i);
        printf("system of %d: error %.9f\n", n, worst);
    }
}

typedef struct {
    float re, im;
} Complex;

static Complex times(Complex a, Complex b) { return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }

static void fourier(Complex *data, unsigned n, float direction) {
    for (unsigned i = 1, j = 0; i < n; i++) {
        unsigned bit = n >> 1;
        for (; j & bit; bit >>= 1) j ^= bit;
        j |= bit;
        if (i < j) {
            Complex first = data[i];
            data[i] = data[j], data[j] = first;
        }
    }
    double cosine = -1, sine = 0;
    for (unsigned half = 1; half < n; half *= 2) {
        Complex step = {(float)cosine, (float)sine * direction};
        for (unsigned start = 0; start < n; start += 2 * half) {
            Complex twiddle = {1, 0};
            for (unsigned k = start; k < start + half; k++, twiddle = times(twiddle, step)) {
                Complex even = data[k], odd = times(data[k + half], twiddle);
                data[k] = (Complex){even.re + odd.re, even.im + odd.im};
                data[k + half] = (Complex){even.re - odd.re, even.im - odd.im};
            }
        }
        sine = sqrt((1 - cosine) / 2), cosine = sqrt((1 + cosine) / 2);
    }
}

static void low_pass(void) {
    enum { N = 4096 };
    static Complex signal[N];
    float energy = 0;
    for (int frame = 0; frame < 24; frame++) {
        for (int i = 0; i < N; i++) signal[i] = (Complex){(float)uniform(), 0};
        fourier(signal, N, -1);
        for (int i = N / 8; i <= N - N / 8; i++) signal[i] = (Complex){0, 0};
        fourier(signal, N, 1);
        for (int i = 0; i < N; i++) energy += signal[i].re / N * (signal[i].re / N);
    }
    printf("filtered energy %.0f\n", energy);
}

static void heat(void) {
    enum { SIDE = 100 };
    static float plate[2][SIDE][SIDE];
    for (int i = 0; i < SIDE; i++) plate[0][0][i] = plate[1][0][i] = 100;
    for (int step = 0; step < 250; step++) {
        float(*old)[SIDE] = plate[step % 2], (*next)[SIDE] = plate[1 - step % 2];
        for (int y = 1; y < SIDE - 1; y++)
            for (int x = 1; x < SIDE - 1; x++)
                next[y][x] = old[y][x] + 0.2f * (old[y - 1][x] + old[y + 1][x] + old[y][x - 1] + old[y][x + 1] - 4 * old[y][x]) + 0.01f;
    }
    printf("temperature %.5f\n", plate[0][10][SIDE / 2]);
}

static void gravity(void) {
    enum { BODIES = 40 };
    struct body {
        double position[3], velocity[3], mass;
    } bodies[BODIES];
    for (int i = 0; i < BODIES; i++) {
        for (int k = 0; k < 3; k++) bodies[i].position[k] = 10 * uniform(), bodies[i].velocity[k] = uniform();
        bodies[i].mass = 1.5 + uniform();
    }
    const double dt = 0.005;
    for (int step = 0; step < 600; step++) {
        for (struct body *a = bodies; a < bodies + BODIES; a++) {
            for (struct body *b = a + 1; b < bodies + BODIES; b++) {
                double offset[3], squared = 0.01;
                for (int k = 0; k < 3; k++) offset[k] = b->position[k] - a->position[k], squared += offset[k] * offset[k];
                double pull = dt / (squared * sqrt(squared));
                for (int k = 0; k < 3; k++) {
                    a->velocity[k] += offset[k] * b->mass * pull;
                    b->velocity[k] -= offset[k] * a->mass * pull;
                }
            }
        }
        for (int i = 0; i < BODIES; i++)
            for (int k = 0; k < 3; k++) bodies[i].position[k] += dt * bodies[i].velocity[k];
    }
    printf("first body at %.9f %.9f %.9f\n", bodies[0].position[0], bodies[0].position[1], bodies[0].position[2]);
}

int main(void) {
    linear_systems();
    low_pass();
    heat();
    gravity();
    return 0;
}
