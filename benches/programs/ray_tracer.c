/* A recursive ray tracer, with vectors passed and returned by value. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { WIDTH = 400, HEIGHT = 300, SPHERES = 14, MAX_DEPTH = 4 };

typedef struct {
    double x, y, z;
} Vector;

typedef struct {
    Vector origin, direction;
} Ray;

typedef struct {
    Vector colour;
    double reflectance;
} Material;

typedef struct {
    Vector centre;
    double radius;
    Material material;
} Sphere;

typedef struct {
    double distance;
    Vector normal;
    Material material;
} Hit;

static Sphere spheres[SPHERES];
static const Vector lights[] = {{-8, 10, -4}, {9, 7, 0}};
static long rays;

static Vector add(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
static Vector subtract(Vector a, Vector b) { return (Vector){a.x - b.x, a.y - b.y, a.z - b.z}; }
static Vector scale(Vector a, double k) { return (Vector){a.x * k, a.y * k, a.z * k}; }
static double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static Vector unit(Vector a) { return scale(a, 1 / sqrt(dot(a, a))); }
static Vector along(Ray ray, double distance) { return add(ray.origin, scale(ray.direction, distance)); }
static Vector reflect(Vector v, Vector normal) { return subtract(v, scale(normal, 2 * dot(v, normal))); }

/* Negative for a miss. */
static double distance_to(const Sphere *sphere, Ray ray) {
    Vector offset = subtract(sphere->centre, ray.origin);
    double closest = dot(offset, ray.direction);
    double discriminant = closest * closest - dot(offset, offset) + sphere->radius * sphere->radius;
    return discriminant < 0 ? -1 : closest - sqrt(discriminant);
}

static bool intersect(Ray ray, Hit *hit) {
    const double near = 1e-6, far = 100;
    rays++;
    hit->distance = far;
    for (const Sphere *sphere = spheres; sphere < spheres + SPHERES; sphere++) {
        double distance = distance_to(sphere, ray);
        if (distance > near && distance < hit->distance)
            *hit = (Hit){distance, unit(subtract(along(ray, distance), sphere->centre)), sphere->material};
    }
    if (fabs(ray.direction.y) > near) {
        double distance = -ray.origin.y / ray.direction.y;
        if (distance > near && distance < hit->distance) {
            Vector point = along(ray, distance);
            double shade = ((int)(point.x + 1000) + (int)(point.z + 1000)) % 2 ? 0.9 : 0.2;
            *hit = (Hit){distance, {0, 1, 0}, {{shade, shade, shade}, 0.2}};
        }
    }
    return hit->distance < far;
}

static Vector trace(Ray ray, int depth) {
    Hit hit, blocker;
    if (!intersect(ray, &hit)) return scale((Vector){0.4, 0.6, 1}, 0.6 + 0.4 * ray.direction.y);
    Vector point = along(ray, hit.distance), mirrored = reflect(ray.direction, hit.normal);
    Vector colour = scale(hit.material.colour, 0.1);
    for (unsigned i = 0; i < sizeof lights / sizeof *lights; i++) {
        Vector to_light = unit(subtract(lights[i], point));
        double diffuse = dot(to_light, hit.normal), gloss = dot(to_light, mirrored);
        if (diffuse <= 0 || intersect((Ray){point, to_light}, &blocker)) continue;
        colour = add(colour, scale(hit.material.colour, 0.55 * diffuse));
        if (gloss <= 0.5) continue;
        for (int squarings = 0; squarings < 5; squarings++) gloss *= gloss;
        colour = add(colour, (Vector){gloss, gloss, gloss});
    }
    if (depth == MAX_DEPTH || hit.material.reflectance == 0) return colour;
    return add(colour, scale(trace((Ray){point, mirrored}, depth + 1), hit.material.reflectance));
}

static uint8_t to_byte(double intensity) { return intensity >= 1 ? 255 : (uint8_t)(255 * sqrt(intensity)); }

int main(void) {
    for (int i = 0; i < SPHERES; i++) {
        double radius = 0.4 + i * 5 % 7 * 0.1;
        Material material = {{i % 2 * 0.8 + 0.1, i % 3 * 0.4 + 0.1, i % 5 * 0.2 + 0.1}, i % 4 * 0.2};
        spheres[i] = (Sphere){{i % 5 * 2.1 - 4.2, radius, 5 + i / 5 * 2.3}, radius, material};
    }
    uint32_t checksum = 0;
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            Vector direction = {(x - WIDTH / 2.0) / HEIGHT, (HEIGHT / 4.0 - y) / HEIGHT, 1};
            Vector colour = trace((Ray){{0.1, 2.5, -1}, unit(direction)}, 0);
            checksum = checksum * 33 + (to_byte(colour.x) << 16 | to_byte(colour.y) << 8 | to_byte(colour.z));
            if (y % 25 == 12 && x % 8 == 0) putchar(" .:-=+*#%@"[to_byte(colour.y) / 26]);
        }
        if (y % 25 == 12) puts("|");
    }
    printf("%ld rays, checksum %08x\n", rays, checksum);
    return 0;
}
