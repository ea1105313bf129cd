/* An image pipeline: colour conversion, a median filter, edge detection, dithering, and a round
 * trip through a quantized 8 by 8 cosine transform. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint8_t red, green, blue;
} Pixel;

typedef struct {
    int width, height;
    uint8_t *pixels;
} Plane;

static Plane new_plane(int width, int height) {
    Plane plane = {width, height, calloc((size_t)width * height, 1)};
    if (!plane.pixels) exit(2);
    return plane;
}

static uint8_t *at(const Plane *plane, int x, int y) { return &plane->pixels[y * plane->width + x]; }
static int clamp(int value, int low, int high) { return value < low ? low : value > high ? high : value; }

static void paint(Pixel *picture, int width, int height, uint32_t seed) {
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            int dx = x - width / 3, dy = y - height / 2, ring = (dx * dx + dy * dy) / 700;
            Pixel pixel = {(uint8_t)(x * 255 / width), ring % 3 ? 190 : 40, (uint8_t)((x / 24 + y / 24) % 2 * 200)};
            seed = seed * 1664525 + 1013904223;
            if (seed >> 26 == 0) pixel = (Pixel){255, 255, 255};
            *picture++ = pixel;
        }
    }
}

static void to_luma(const Pixel *picture, Plane *out) {
    for (int i = 0; i < out->width * out->height; i++)
        out->pixels[i] = (uint8_t)((77 * picture[i].red + 150 * picture[i].green + 29 * picture[i].blue + 128) >> 8);
}

static void median_filter(const Plane *in, Plane *out) {
    for (int y = 0; y < in->height; y++) {
        for (int x = 0; x < in->width; x++) {
            uint8_t sorted[9];
            int count = 0;
            for (int dy = -1; dy <= 1; dy++) {
                for (int dx = -1; dx <= 1; dx++) {
                    uint8_t value = *at(in, clamp(x + dx, 0, in->width - 1), clamp(y + dy, 0, in->height - 1));
                    int i = count++;
                    for (; i > 0 && sorted[i - 1] > value; i--) sorted[i] = sorted[i - 1];
                    sorted[i] = value;
                }
            }
            *at(out, x, y) = sorted[4];
        }
    }
}

static void detect_edges(const Plane *in, Plane *out) {
    int w = in->width;
    for (int y = 1; y < in->height - 1; y++) {
        for (int x = 1; x < w - 1; x++) {
            const uint8_t *p = at(in, x, y);
            int across = p[1 - w] + 2 * p[1] + p[1 + w] - p[-1 - w] - 2 * p[-1] - p[w - 1];
            int down = p[w - 1] + 2 * p[w] + p[w + 1] - p[-w - 1] - 2 * p[-w] - p[1 - w];
            *at(out, x, y) = (uint8_t)clamp(abs(across) + abs(down), 0, 255);
        }
    }
}

static void dither(const Plane *in, Plane *out) {
    short errors[2][in->width + 2];
    memset(errors, 0, sizeof errors);
    for (int y = 0; y < in->height; y++) {
        short *row = errors[y & 1] + 1, *below = errors[~y & 1] + 1;
        memset(below - 1, 0, sizeof errors[0]);
        for (int x = 0; x < in->width; x++) {
            int wanted = *at(in, x, y) + row[x] / 16, shown = wanted < 128 ? 0 : 255, error = wanted - shown;
            *at(out, x, y) = (uint8_t)shown;
            row[x + 1] += 7 * error, below[x - 1] += 3 * error, below[x] += 5 * error, below[x + 1] += error;
        }
    }
}

static int16_t forward_basis[8][8], inverse_basis[8][8];

static void make_bases(void) {
    static const int16_t cosines[9] = {2048, 2009, 1892, 1703, 1448, 1138, 784, 400, 0};
    for (int frequency = 0; frequency < 8; frequency++) {
        for (int x = 0; x < 8; x++) {
            int angle = (2 * x + 1) * frequency % 32;
            if (angle > 16) angle = 32 - angle;
            int value = !frequency ? cosines[4] : angle > 8 ? -cosines[16 - angle] : cosines[angle];
            forward_basis[frequency][x] = inverse_basis[x][frequency] = (int16_t)value;
        }
    }
}

/* Transforms the rows and transposes, so two calls transform both directions. */
static void transform_rows(int16_t basis[8][8], int in[8][8], int out[8][8]) {
    for (int row = 0; row < 8; row++) {
        for (int k = 0; k < 8; k++) {
            int sum = 2048;
            for (int x = 0; x < 8; x++) sum += basis[k][x] * in[row][x];
            out[k][row] = sum >> 12;
        }
    }
}

static int lossy_round_trip(const Plane *in, Plane *out, int coarseness) {
    int kept = 0, block[8][8], half[8][8];
    for (int top = 0; top < in->height; top += 8) {
        for (int left = 0; left < in->width; left += 8) {
            for (int i = 0; i < 64; i++) block[i / 8][i % 8] = *at(in, left + i % 8, top + i / 8) - 128;
            transform_rows(forward_basis, block, half);
            transform_rows(forward_basis, half, block);
            for (int v = 0; v < 8; v++) {
                for (int u = 0; u < 8; u++) {
                    int step = 2 + (u + v) * coarseness, value = block[v][u];
                    block[v][u] = (value + (value < 0 ? -step : step) / 2) / step * step;
                    kept += block[v][u] != 0;
                }
            }
            transform_rows(inverse_basis, block, half);
            transform_rows(inverse_basis, half, block);
            for (int y = 0; y < 8; y++)
                for (int x = 0; x < 8; x++) *at(out, left + x, top + y) = (uint8_t)clamp(block[y][x] + 128, 0, 255);
        }
    }
    return kept;
}

static long squared_error(const Plane *a, const Plane *b) {
    long sum = 0;
    for (int i = 0; i < a->width * a->height; i++) sum += (a->pixels[i] - b->pixels[i]) * (a->pixels[i] - b->pixels[i]);
    return sum;
}

int main(void) {
    make_bases();
    for (int scale = 2; scale <= 4; scale++) {
        int width = 96 * scale, height = 72 * scale;
        Pixel *picture = malloc(sizeof *picture * width * height);
        if (!picture) return 2;
        Plane noisy = new_plane(width, height), clean = new_plane(width, height), result = new_plane(width, height);
        paint(picture, width, height, scale);
        to_luma(picture, &noisy);
        median_filter(&noisy, &clean);
        detect_edges(&clean, &result);
        printf("%d by %d: noise %ld, edges %ld", width, height, squared_error(&noisy, &clean), squared_error(&result, &clean));
        dither(&clean, &result);
        printf(", dither %ld", squared_error(&result, &clean));
        int kept = lossy_round_trip(&clean, &result, scale);
        printf(", %d coefficients, loss %ld\n", kept, squared_error(&result, &clean));
        free(picture), free(noisy.pixels), free(clean.pixels), free(result.pixels);
    }
    return 0;
}
