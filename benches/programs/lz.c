/* LZ77 compression with hash chains and lazy matching, on a generated server log. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { SIZE = 600000, WINDOW = 1 << 15, HASH_BITS = 14, MIN_MATCH = 4, MAX_PROBES = 24 };

typedef struct {
    const uint8_t *data;
    size_t size, indexed;
    int32_t head[1 << HASH_BITS];
    int32_t previous[WINDOW];
} Matcher;

typedef struct {
    uint32_t length, distance;
} Match;

static uint32_t hash_at(const uint8_t *p) {
    uint32_t word = p[0] | p[1] << 8 | p[2] << 16 | (uint32_t)p[3] << 24;
    return word * 2654435761u >> (32 - HASH_BITS);
}

static Match longest_match(Matcher *m, size_t at) {
    Match best = {0, 0};
    if (at + MIN_MATCH > m->size) return best;
    for (; m->indexed < at; m->indexed++) {
        uint32_t hash = hash_at(m->data + m->indexed);
        m->previous[m->indexed % WINDOW] = m->head[hash];
        m->head[hash] = (int32_t)m->indexed;
    }
    const uint8_t *here = m->data + at;
    size_t limit = m->size - at;
    int32_t candidate = m->head[hash_at(here)];
    for (int probes = MAX_PROBES; probes && candidate >= 0 && at - candidate < WINDOW; probes--) {
        const uint8_t *there = m->data + candidate;
        if (there[best.length] == here[best.length]) {
            uint32_t length = 0;
            while (length < limit && there[length] == here[length]) length++;
            if (length > best.length) best = (Match){length, (uint32_t)(at - candidate)};
            if (length == limit) break;
        }
        candidate = m->previous[candidate % WINDOW];
    }
    if (best.length < MIN_MATCH) best.length = 0;
    return best;
}

static uint8_t *put_number(uint8_t *out, size_t value) {
    for (; value >= 128; value >>= 7) *out++ = (uint8_t)(value | 128);
    *out++ = (uint8_t)value;
    return out;
}

static size_t get_number(const uint8_t **in) {
    size_t value = 0;
    for (int shift = 0;; shift += 7) {
        uint8_t byte = *(*in)++;
        value |= (size_t)(byte & 127) << shift;
        if (byte < 128) return value;
    }
}

/* A record is a count of literals, the literals, a match length and a distance. */
static uint8_t *put_record(uint8_t *out, const uint8_t *literals, size_t count, Match match) {
    out = put_number(out, count);
    memcpy(out, literals, count);
    return put_number(put_number(out + count, match.length), match.distance);
}

static size_t compress(const uint8_t *data, size_t size, uint8_t *packed) {
    static Matcher matcher;
    matcher.data = data;
    matcher.size = size;
    matcher.indexed = 0;
    memset(matcher.head, -1, sizeof matcher.head);
    uint8_t *out = packed;
    size_t at = 0, pending = 0;
    while (at < size) {
        Match match = longest_match(&matcher, at);
        if (!match.length) {
            at++;
            continue;
        }
        for (Match next; (next = longest_match(&matcher, at + 1)).length > match.length; at++) match = next;
        out = put_record(out, data + pending, at - pending, match);
        pending = at += match.length;
    }
    return put_record(out, data + pending, size - pending, (Match){0, 0}) - packed;
}

static size_t expand(const uint8_t *in, uint8_t *data) {
    for (uint8_t *out = data;;) {
        for (size_t count = get_number(&in); count; count--) *out++ = *in++;
        size_t length = get_number(&in);
        const uint8_t *from = out - get_number(&in);
        if (!length) return out - data;
        while (length--) *out++ = *from++;
    }
}

static uint32_t seed = 7;

static uint32_t below(uint32_t limit) {
    seed = seed * 1664525 + 1013904223;
    return (seed >> 10) % limit;
}

static void make_log(uint8_t *log) {
    static const char *const lines[] = {
        "10.0.#.## GET /static/app.@@.js 200 ####\n", "10.0.#.## GET /users/####/profile 200 ###\n",
        "10.1.#.## POST /api/orders?token=@@@@@@ 201 ##\n", "warning: slow query on shard # took ### ms\n",
        "10.0.#.## GET /images/@@@.png 404 0\n",
    };
    for (size_t at = 0; at < SIZE;)
        for (const char *p = lines[below(5)]; *p && at < SIZE; p++)
            log[at++] = *p == '#' ? '0' + below(10) : *p == '@' ? 'a' + below(26) : (uint8_t)*p;
}

int main(void) {
    static uint8_t log[SIZE], packed[2 * SIZE], restored[SIZE];
    for (int round = 0; round < 2; round++) {
        make_log(log);
        size_t size = compress(log, SIZE, packed);
        for (int i = 0; i < 4; i++)
            if (expand(packed, restored) != SIZE || memcmp(log, restored, SIZE)) return 1;
        printf("%d bytes to %zu\n", SIZE, size);
    }
    return 0;
}
