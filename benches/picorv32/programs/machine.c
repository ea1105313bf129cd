// A small stack machine runs a script, and its results are drawn into a display of one bit a pixel.

#include "board.h"

enum op { PUSH, LOAD, STORE, ADD, SUBTRACT, AND, SHIFT, LESS, DUPLICATE, JUMP, BRANCH, LINE, CIRCLE, HALT };
enum { WIDTH = 128, HEIGHT = 64 };

static uint8_t display[HEIGHT / 8][WIDTH];

static void flip(int x, int y) {
    if (x >= 0 && x < WIDTH && y >= 0 && y < HEIGHT) display[y / 8][x] ^= 1 << y % 8;
}

static void line(int x, int y, int to_x, int to_y) {
    int dx = to_x > x ? to_x - x : x - to_x, dy = to_y > y ? y - to_y : to_y - y, error = dx + dy;
    for (; x != to_x || y != to_y; flip(x, y)) {
        int twice = 2 * error;
        if (twice >= dy) error += dy, x += x < to_x ? 1 : -1;
        if (twice <= dx) error += dx, y += y < to_y ? 1 : -1;
    }
}

static void circle(int cx, int cy, int radius) {
    for (int x = radius, y = 0, error = 1 - radius; x >= y; y++) {
        for (int i = 0; i < 4; i++) {
            int a = i & 1 ? x : -x, b = i & 2 ? y : -y;
            flip(cx + a, cy + b), flip(cx + b, cy + a);
        }
        error += error < 0 ? 2 * y + 3 : 2 * (y - x--) + 5;
    }
}

static int32_t run(const int8_t *code) {
    int32_t stack[16], variables[4] = {0}, *top = stack;
    for (const int8_t *next = code;;) {
        switch (*next++) {
        case PUSH: *top++ = *next++; break;
        case LOAD: *top++ = variables[*next++]; break;
        case STORE: variables[*next++] = *--top; break;
        case ADD: top--, top[-1] += *top; break;
        case SUBTRACT: top--, top[-1] -= *top; break;
        case AND: top--, top[-1] &= *top; break;
        case SHIFT: top--, top[-1] = *top < 0 ? top[-1] >> -*top : top[-1] << *top; break;
        case LESS: top--, top[-1] = top[-1] < *top; break;
        case DUPLICATE: *top = top[-1], top++; break;
        case JUMP: next = code + *next; break;
        case BRANCH: next = *--top ? code + *next : next + 1; break;
        case LINE: top -= 4, line(top[0], top[1], top[2], top[3]); break;
        case CIRCLE: top -= 3, circle(top[0], top[1], top[2]); break;
        default: return variables[1];
        }
    }
}

// For each start from 1 to 29, counts the steps of Collatz's sequence, and draws by that count.
static int8_t script[] = {
    LOAD, 0, PUSH, 1, ADD, DUPLICATE, STORE, 0, STORE, 2,
    /* 10 */ LOAD, 2, PUSH, 2, LESS, BRANCH, 54, LOAD, 1, PUSH, 1, ADD, STORE, 1,
    /* 24 */ LOAD, 2, DUPLICATE, PUSH, 1, AND, BRANCH, 39, PUSH, -1, SHIFT, STORE, 2, JUMP, 10,
    /* 39 */ DUPLICATE, DUPLICATE, ADD, ADD, PUSH, 1, ADD, DUPLICATE, STORE, 3, STORE, 2, JUMP, 10, HALT,
    /* 54 */ LOAD, 0, PUSH, 0, LOAD, 1, PUSH, 127, AND, PUSH, 63, LINE,
    /* 66 */ PUSH, 64, PUSH, 32, LOAD, 0, CIRCLE, LOAD, 0, PUSH, 29, LESS, BRANCH, 0, HALT,
};

int main(void) {
    report("steps", run(script));
    uint32_t digest = 0;
    for (int row = 0; row < HEIGHT / 8; row++)
        for (int x = 0; x < WIDTH; x++) digest = mix(digest, display[row][x]);
    report("display", digest);
}
