/* Prints the commonest words of the input, with a hash table of flexible-array nodes and qsort. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BUCKETS = 1024, LONGEST = 63, SHOWN = 6 };

typedef struct Word {
    struct Word *next;
    int count;
    char text[];
} Word;

static Word *buckets[BUCKETS];
static size_t distinct;

static void *allocate(size_t size) {
    void *memory = calloc(1, size);
    if (!memory) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return memory;
}

static Word *intern(const char *text) {
    unsigned hash = 2166136261u;
    for (const char *p = text; *p; p++) hash = (hash ^ (unsigned char)*p) * 16777619u;
    Word **link = &buckets[hash % BUCKETS];
    while (*link && strcmp((*link)->text, text) != 0) link = &(*link)->next;
    if (!*link) {
        *link = allocate(sizeof(Word) + strlen(text) + 1);
        strcpy((*link)->text, text);
        distinct++;
    }
    return *link;
}

static int commonest_first(const void *left, const void *right) {
    const Word *a = *(Word *const *)left, *b = *(Word *const *)right;
    return a->count != b->count ? b->count - a->count : strcmp(a->text, b->text);
}

int main(void) {
    char text[LONGEST + 1];
    int length = 0, c;
    do {
        c = getchar();
        if (isalpha(c)) {
            if (length < LONGEST) text[length++] = (char)tolower(c);
        } else if (length > 0) {
            text[length] = '\0';
            intern(text)->count++;
            length = 0;
        }
    } while (c != EOF);

    Word **words = allocate((distinct + 1) * sizeof *words), **end = words;
    for (int i = 0; i < BUCKETS; i++)
        for (Word *word = buckets[i]; word; word = word->next) *end++ = word;
    qsort(words, distinct, sizeof *words, commonest_first);
    for (size_t i = 0; i < distinct && i < SHOWN; i++) printf("%3d %s\n", words[i]->count, words[i]->text);
    printf("%zu different words\n", distinct);
    return 0;
}
