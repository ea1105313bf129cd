/* Writes a JSON document, parses it into a tree in an arena, queries it and writes it back. */
#include <setjmp.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef enum { NIL, BOOLEAN, NUMBER, STRING, ARRAY, OBJECT } Kind;

typedef struct {
    const char *start;
    size_t length;
} Text;

typedef struct Node {
    Kind kind;
    Text key;
    struct Node *next;
    union {
        bool truth;
        long hundredths;
        Text text;
        struct Node *first;
    } as;
} Node;

typedef struct {
    const char *cursor;
    Node *free_nodes;
    char *free_text;
    int depth;
    jmp_buf on_error;
} Parser;

typedef struct {
    char bytes[400000];
    size_t length;
} Buffer;

static void expect(Parser *p, char c) {
    if (*p->cursor != c) longjmp(p->on_error, 1);
    p->cursor++;
}

static char peek(Parser *p) {
    while (*p->cursor == ' ' || *p->cursor == '\n' || *p->cursor == '\t' || *p->cursor == '\r') p->cursor++;
    return *p->cursor;
}

static bool accept(Parser *p, char c) { return peek(p) == c && p->cursor++; }
static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static Text parse_string(Parser *p) {
    char *start = p->free_text;
    peek(p);
    expect(p, '"');
    for (char c; (c = *p->cursor++) != '"'; *p->free_text++ = c) {
        if ((unsigned char)c < ' ') longjmp(p->on_error, 1);
        if (c != '\\') continue;
        switch (c = *p->cursor++) {
        case 'n': c = '\n'; break;
        case 't': c = '\t'; break;
        case '"': case '\\': case '/': break;
        default: longjmp(p->on_error, 1);
        }
    }
    return (Text){start, p->free_text - start};
}

static long parse_number(Parser *p) {
    bool negative = accept(p, '-');
    if (!is_digit(*p->cursor)) longjmp(p->on_error, 1);
    long value = 0;
    while (is_digit(*p->cursor)) value = value * 10 + (*p->cursor++ - '0') * 100;
    if (*p->cursor == '.')
        for (int weight = 10; is_digit(*++p->cursor); weight /= 10) value += (*p->cursor - '0') * weight;
    return negative ? -value : value;
}

static void parse_word(Parser *p, const char *word) {
    while (*word) expect(p, *word++);
}

static Node *parse_value(Parser *p) {
    Node *node = p->free_nodes++;
    *node = (Node){NIL};
    char first = peek(p);
    switch (first) {
    case 'n': parse_word(p, "null"); break;
    case 't': case 'f':
        node->kind = BOOLEAN, node->as.truth = first == 't';
        parse_word(p, node->as.truth ? "true" : "false");
        break;
    case '"': node->kind = STRING, node->as.text = parse_string(p); break;
    case '[': case '{': {
        char closer = first == '[' ? ']' : '}';
        node->kind = first == '[' ? ARRAY : OBJECT, node->as.first = NULL;
        p->cursor++;
        if (accept(p, closer)) break;
        if (++p->depth > 32) longjmp(p->on_error, 1);
        Node **tail = &node->as.first;
        do {
            Text key = {0};
            if (node->kind == OBJECT) key = parse_string(p), peek(p), expect(p, ':');
            *tail = parse_value(p);
            (*tail)->key = key;
            tail = &(*tail)->next;
        } while (accept(p, ','));
        expect(p, closer);
        p->depth--;
        break;
    }
    default: node->kind = NUMBER, node->as.hundredths = parse_number(p);
    }
    return node;
}

static Node *parse(const char *text) {
    static Node nodes[40000];
    static char strings[400000];
    Parser parser = {.cursor = text, .free_nodes = nodes, .free_text = strings};
    if (setjmp(parser.on_error)) return NULL;
    Node *root = parse_value(&parser);
    return peek(&parser) ? NULL : root;
}

static void put(Buffer *out, char c) {
    if (out->length + 1 < sizeof out->bytes) out->bytes[out->length++] = c;
}

static void put_all(Buffer *out, const char *text) {
    while (*text) put(out, *text++);
}

static void put_digits(Buffer *out, unsigned long value) {
    if (value >= 10) put_digits(out, value / 10);
    put(out, (char)('0' + value % 10));
}

static void write_string(Buffer *out, Text text) {
    put(out, '"');
    for (size_t i = 0; i < text.length; i++) {
        char c = text.start[i];
        if (c == '"' || c == '\\' || c == '\n' || c == '\t') put(out, '\\');
        put(out, c == '\n' ? 'n' : c == '\t' ? 't' : c);
    }
    put(out, '"');
}

static void write_value(Buffer *out, const Node *node) {
    switch (node->kind) {
    case NIL: put_all(out, "null"); break;
    case BOOLEAN: put_all(out, node->as.truth ? "true" : "false"); break;
    case STRING: write_string(out, node->as.text); break;
    case NUMBER: {
        long size = node->as.hundredths;
        if (size < 0) put(out, '-'), size = -size;
        put_digits(out, size / 100);
        if (size % 100) put(out, '.'), put_digits(out, size / 10 % 10), put_digits(out, size % 10);
        break;
    }
    case ARRAY: case OBJECT:
        put(out, node->kind == ARRAY ? '[' : '{');
        for (const Node *child = node->as.first; child; child = child->next) {
            if (node->kind == OBJECT) write_string(out, child->key), put(out, ':');
            write_value(out, child);
            if (child->next) put(out, ',');
        }
        put(out, node->kind == ARRAY ? ']' : '}');
    }
}

static long total_of(const Node *node, Text key) {
    long total = 0;
    for (; node; node = node->next) {
        if (node->kind == ARRAY || node->kind == OBJECT) total += total_of(node->as.first, key);
        else if (node->kind == NUMBER && node->key.length == key.length && !memcmp(node->key.start, key.start, key.length))
            total += node->as.hundredths;
    }
    return total;
}

static void make_document(Buffer *out, uint32_t seed) {
    static const char order[] =
        "  {\n    \"id\": 1####, \"customer\": \"@@@@@ @@@@@@@\", \"paid\": true, \"coupon\": null,\n"
        "    \"note\": \"ring \\\"twice\\\"\\n\\tthen wait\", \"position\": [-1#.##, 4#.#],\n"
        "    \"items\": [{\"sku\": \"@@-###\", \"price\": 1#.##, \"tags\": []}, {\"price\": #.##, \"gift\": false}]\n  }";
    out->length = 0;
    for (int i = 0; i < 1000; i++) {
        put_all(out, i ? ",\n" : "[\n");
        for (const char *c = order; *c; c++) {
            seed = seed * 1664525 + 1013904223;
            put(out, *c == '#' ? (char)('0' + (seed >> 16) % 10) : *c == '@' ? (char)('a' + (seed >> 16) % 26) : *c);
        }
    }
    put(out, ']');
    out->bytes[out->length] = 0;
}

int main(void) {
    static Buffer document, compact;
    for (uint32_t seed = 1; seed <= 2; seed++) {
        make_document(&document, seed);
        const char *text = document.bytes;
        for (int round = 0; round < 6; round++) {
            Node *root = parse(text);
            if (!root) return 1;
            compact.length = 0;
            write_value(&compact, root);
            compact.bytes[compact.length] = 0;
            long total = total_of(root, (Text){"price", 5});
            if (round >= 4) printf("%zu bytes to %zu, total %ld\n", strlen(text), compact.length, total);
            if (round == 4) text = compact.bytes;
        }
        document.bytes[document.length / 2] = '\1';
        puts(parse(document.bytes) ? "damage missed" : "damage found");
    }
    return 0;
}
