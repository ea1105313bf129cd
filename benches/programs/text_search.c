/* Searching a genome: regular expressions by simulating an automaton, exact matches by Horspool's
 * method, and local alignment by dynamic programming. */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { LENGTH = 80000, MAX_STATES = 96 };

typedef struct State {
    enum { LETTER, SPLIT, EMPTY, ACCEPT } kind;
    uint32_t letters;
    unsigned visited;
    struct State *next, *other;
} State;

/* A piece of automaton, whose last state leads nowhere yet. */
typedef struct {
    State *first, *last;
} Fragment;

typedef struct {
    State states[MAX_STATES];
    int count;
    const char *pattern;
} Regex;

static State *add_state(Regex *regex, State state) {
    regex->states[regex->count] = state;
    return &regex->states[regex->count++];
}

static Fragment alternatives(Regex *regex);

static Fragment atom(Regex *regex) {
    char c = *regex->pattern++;
    if (c == '(') {
        Fragment inner = alternatives(regex);
        regex->pattern++;
        return inner;
    }
    uint32_t letters = c == '.' ? UINT32_MAX : c == '[' ? 0 : 1u << (c - 'a');
    if (c == '[')
        while ((c = *regex->pattern++) != ']') letters |= 1u << (c - 'a');
    State *state = add_state(regex, (State){.kind = LETTER, .letters = letters});
    return (Fragment){state, state};
}

static Fragment repetition(Regex *regex) {
    Fragment body = atom(regex);
    char c = *regex->pattern;
    if (c != '*' && c != '+' && c != '?') return body;
    regex->pattern++;
    State *end = add_state(regex, (State){.kind = EMPTY});
    State *split = add_state(regex, (State){.kind = SPLIT, .next = body.first, .other = end});
    body.last->next = c == '?' ? end : split;
    return (Fragment){c == '+' ? body.first : split, end};
}

static Fragment alternatives(Regex *regex) {
    Fragment left = repetition(regex);
    while (*regex->pattern && *regex->pattern != '|' && *regex->pattern != ')') {
        Fragment next = repetition(regex);
        left.last->next = next.first, left.last = next.last;
    }
    if (*regex->pattern != '|') return left;
    regex->pattern++;
    Fragment right = alternatives(regex);
    State *end = left.last->next = right.last->next = add_state(regex, (State){.kind = EMPTY});
    return (Fragment){add_state(regex, (State){.kind = SPLIT, .next = left.first, .other = right.first}), end};
}

typedef struct {
    State *states[MAX_STATES];
    int count;
    bool accepts;
} Frontier;

static void enter(Frontier *frontier, State *state, unsigned time) {
    if (state->visited == time) return;
    state->visited = time;
    switch (state->kind) {
    case LETTER: frontier->states[frontier->count++] = state; break;
    case ACCEPT: frontier->accepts = true; break;
    case SPLIT: enter(frontier, state->other, time); /* fall through */
    case EMPTY: enter(frontier, state->next, time);
    }
}

/* The number of positions at which some match ends. */
static int count_regex(const char *pattern, const char *text) {
    Regex regex = {.pattern = pattern};
    Fragment whole = alternatives(&regex);
    whole.last->next = add_state(&regex, (State){.kind = ACCEPT});
    Frontier frontiers[2] = {0}, *now = frontiers, *next = frontiers + 1;
    int matches = 0;
    for (unsigned time = 1; *text; text++, time++) {
        enter(now, whole.first, time);
        next->count = 0, next->accepts = false;
        for (int i = 0; i < now->count; i++)
            if (now->states[i]->letters >> (*text - 'a') & 1) enter(next, now->states[i]->next, time + 1);
        matches += next->accepts;
        Frontier *spent = now;
        now = next, next = spent;
    }
    return matches;
}

static int count_exact(const char *needle, size_t length, const char *text, size_t size) {
    size_t skip[256];
    for (int c = 0; c < 256; c++) skip[c] = length;
    for (size_t i = 0; i + 1 < length; i++) skip[(unsigned char)needle[i]] = length - 1 - i;
    int matches = 0;
    for (size_t at = 0; at + length <= size; at += skip[(unsigned char)text[at + length - 1]]) {
        size_t i = length;
        while (i && text[at + i - 1] == needle[i - 1]) i--;
        matches += !i;
    }
    return matches;
}

#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* The best Smith-Waterman score, with a cost of 5 to open a gap and 1 to extend it. */
static int align(const char *query, int length, const char *text, int size) {
    int scores[128] = {0}, gaps[128] = {0}, best = 0;
    for (int i = 0; i < size; i++) {
        int diagonal = 0, gap = 0;
        for (int j = 1; j <= length; j++) {
            gaps[j] = MAX(gaps[j] - 1, scores[j] - 5);
            gap = MAX(gap - 1, scores[j - 1] - 5);
            int score = MAX(diagonal + (text[i] == query[j - 1] ? 2 : -3), 0);
            diagonal = scores[j];
            scores[j] = MAX(score, MAX(gap, gaps[j]));
            best = MAX(best, scores[j]);
        }
    }
    return best;
}

int main(void) {
    static char genome[LENGTH + 1];
    static const char *const patterns[] = {"tata[at]a[at]", "atg(...)?(...)?(taa|tag|tga)", "(ca)+g*(tt|cc)+a", "g[acg]*ttt|c.c.c.c"};
    uint32_t seed = 3;
    for (int i = 0; i < LENGTH; i++) genome[i] = "acgt"[(seed = seed * 1664525 + 1013904223) >> 30];
    for (int i = 0; i < 4; i++) printf("%s: %d\n", patterns[i], count_regex(patterns[i], genome));

    int exact = 0;
    for (size_t i = 0; i < 60; i++) exact += count_exact(genome + i * 1000, 4 + i % 12, genome, LENGTH);
    char query[100];
    memcpy(query, genome + 9000, 50);
    memcpy(query + 50, genome + 9057, 50);
    query[20] = query[70] = 'n';
    printf("%d exact matches, best alignment %d\n", exact, align(query, sizeof query, genome, 20000));
    return 0;
}
