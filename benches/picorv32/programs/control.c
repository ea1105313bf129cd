// Single precision: a Kalman filter and a PID controller keep a simulated cart on its course.

#include "board.h"

struct filter {
    float position, speed, covariance[2][2];
};

struct controller {
    float gains[3], integral, previous;
};

static const float STEP = 0.02f;

static float clamp(float x, float limit) { return x > limit ? limit : x < -limit ? -limit : x; }

static float sine(float x) {
    x -= (int)(x / 6.2831853f + 0.5f) * 6.2831853f;
    float square = x * x;
    return x * (1 + square * (-1.0f / 6 + square * (1.0f / 120 + square * (-1.0f / 5040 + square / 362880))));
}

static void estimate(struct filter *f, float push, float measured) {
    float(*p)[2] = f->covariance;
    f->position += STEP * f->speed, f->speed += STEP * push;
    p[0][0] += STEP * (p[0][1] + p[1][0] + STEP * p[1][1]) + 0.001f;
    p[0][1] += STEP * p[1][1], p[1][0] += STEP * p[1][1], p[1][1] += 0.01f;
    float surprise = measured - f->position, spread = p[0][0] + 0.05f;
    float gains[2] = {p[0][0] / spread, p[1][0] / spread};
    f->position += gains[0] * surprise, f->speed += gains[1] * surprise;
    for (int i = 1; i >= 0; i--)
        for (int j = 0; j < 2; j++) p[i][j] -= gains[i] * p[0][j];
}

static float steer(struct controller *c, float error) {
    float slope = (error - c->previous) / STEP;
    c->integral = clamp(c->integral + error * STEP, 2), c->previous = error;
    return clamp(c->gains[0] * error + c->gains[1] * c->integral + c->gains[2] * slope, 10);
}

int main(void) {
    struct filter filter = {.covariance = {{1, 0}, {0, 1}}};
    struct controller controller = {{9, 1.5f, 3}};
    float position = 0.3f, speed = 0, push = 0;
    uint32_t digest = 0;
    for (int i = 0; i < 60; i++) {
        estimate(&filter, push, position + ((int)(next_random() % 256) - 128) * 0.001f);
        push = steer(&controller, sine(i * 0.13f) - filter.position);
        speed += STEP * (push - 0.4f * speed), position += STEP * speed;
        digest = mix(mix_float(digest, filter.position), (int)(push * 100));
    }
    report("course", digest);
}
