// Double precision: three bodies under gravity, and a polynomial fitted to one's path.

#include "board.h"

enum { BODIES = 3, STEPS = 8, TERMS = 3 };

static struct body {
    double mass, x, y, vx, vy;
} bodies[BODIES] = {{39.478, 0, 0, 0, -0.003}, {0.0377, 4.841, -1.16, 0.606, 2.811}, {0.0113, 8.343, 4.124, -1.01, 1.825}};

static double absolute(double x) { return x < 0 ? -x : x; }

static double root(double x) {
    double guess = (x + 36) / 12;
    for (int i = 0; i < 3; i++) guess = (guess + x / guess) * 0.5;
    return guess;
}

static void advance(double step) {
    for (struct body *a = bodies; a < bodies + BODIES; a++) {
        for (struct body *b = a + 1; b < bodies + BODIES; b++) {
            double dx = a->x - b->x, dy = a->y - b->y, square = dx * dx + dy * dy;
            double pull = step / (square * root(square));
            a->vx -= dx * b->mass * pull, a->vy -= dy * b->mass * pull;
            b->vx += dx * a->mass * pull, b->vy += dy * a->mass * pull;
        }
        a->x += step * a->vx, a->y += step * a->vy;
    }
}

// Gauss and Jordan's elimination. The last column becomes the solution.
static void solve(double rows[TERMS][TERMS + 1]) {
    for (int k = 0; k < TERMS; k++) {
        int pivot = k;
        for (int i = k + 1; i < TERMS; i++)
            if (absolute(rows[i][k]) > absolute(rows[pivot][k])) pivot = i;
        double scale = 1 / rows[pivot][k];
        for (int j = k; j <= TERMS; j++) {
            double kept = rows[pivot][j];
            rows[pivot][j] = rows[k][j], rows[k][j] = kept * scale;
        }
        for (int i = 0; i < TERMS; i++)
            for (int j = TERMS; i != k && j >= k; j--) rows[i][j] -= rows[i][k] * rows[k][j];
    }
}

int main(void) {
    static double rows[TERMS][TERMS + 1];
    for (int step = 0; step < STEPS; step++) {
        advance(0.05);
        double time = step * 0.05, powers[TERMS + 1] = {1, time, time * time, bodies[1].y};
        for (int i = 0; i < TERMS; i++)
            for (int j = 0; j <= TERMS; j++) rows[i][j] += powers[i] * powers[j];
    }
    solve(rows);
    uint32_t digest = 0;
    for (int i = 0; i < TERMS; i++) digest = mix_float(mix_double(digest, rows[i][TERMS]), bodies[i].x);
    report("fit", digest);
    report("distance", (int)(bodies[2].x * 1e6));
}
