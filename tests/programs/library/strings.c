#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define SIGN(x) (((x) > 0) - ((x) < 0))

// The word-at-a-time functions against byte loops, at each alignment.
static int mismatches(int from, int to, int size) {
    enum { ROOM = 96 };
    _Alignas(8) unsigned char source[ROOM], copied[ROOM], moved[ROOM], filled[ROOM];
    for (int i = 0; i < ROOM; i++) source[i] = copied[i] = moved[i] = filled[i] = i + 100;
    int wrong = memcpy(copied + to, source + from, size) != copied + to;
    wrong += memmove(moved + to, moved + from, size) != moved + to;
    wrong += memset(filled + to, 0x1fe, size) != filled + to;
    for (int i = 0; i < ROOM; i++) {
        int inside = i >= to && i < to + size, expected = source[inside ? i - to + from : i];
        wrong += copied[i] != expected || moved[i] != expected;
        wrong += filled[i] != (inside ? 0xfe : source[i]);
    }
    source[from + size] = 0;
    wrong += strlen((char *)source + from) != (size_t)size;
    wrong += memchr(source + from, 0, size) != NULL;
    wrong += memchr(source + from, 256, size + 1) != source + from + size;
    wrong += memcmp(source + from, moved + to, size) != 0;
    return wrong + (memcmp(source + from, moved + to, size + 1) >= 0);
}

static void print_class(int (*test)(int)) {
    for (int c = EOF; c < 256; c++)
        if (!test(c) != (c == EOF || !test(c - 1))) printf("%d ", c);
    putchar('\n');
}

int main(void) {
    int wrong = 0;
    for (int from = 0; from < 9; from++)
        for (int to = 0; to < 9; to++) wrong += mismatches(from, to, 3 + (from * 9 + to) * 7 % 80);
    printf("%d mismatches\n", wrong + mismatches(3, 5, 0) + mismatches(0, 8, 80));

    const char *words[] = {"", "a", "ab", "aB", "b", "\xe9"};
    for (int i = 0; i < 6; i++, putchar('\n')) {
        for (int j = 0; j < 6; j++) {
            const char *a = words[i], *b = words[j];
            printf("%d/%d/%d ", SIGN(strcmp(a, b)), SIGN(strncmp(a, b, 1)), SIGN(strcasecmp(a, b)));
        }
    }

    char text[32] = "........";
    strncpy(text, "ab", 4);
    printf("%d %d %s ", text[2], text[3], text + 4);
    strncpy(text, "wxyz!", 4);
    puts(text);
    puts(strncat(strcat(strcpy(text, "one"), "two"), "three", 2));
    printf("%s %s %zu %zu\n", strdup(text), strndup(text, 4), strnlen(text, 3), strnlen(text, 30));

    const char *hay = "aaab, abab";
    printf("%s|%s|%d|%d|", strchr(hay, 'b'), strrchr(hay, 'a'), !strchr(hay, 'z'), !*strchr(hay, 0));
    printf("%s|%s|%d|", strstr(hay, "aab"), strstr(hay, ""), !strstr(hay, "ababa"));
    printf("%zu|%zu|%zu|%s\n", strspn(hay, "ab"), strcspn(hay, " "), strcspn(hay, ""), strpbrk(hay, " ,"));
    strcpy(text, ",,a, b,,c,");
    for (char *token = strtok(text, ", "); token; token = strtok(NULL, ", ")) printf("[%s]", token);
    char *rest = strcpy(text, "a,,b");
    while (rest) printf("<%s>", strsep(&rest, ","));
    putchar('\n');

    int (*tests[])(int) = {isalnum, isalpha, isblank, iscntrl, isdigit, isgraph,
                           islower, isprint, ispunct, isspace, isupper, isxdigit};
    for (int i = 0; i < 12; i++) print_class(tests[i]);
    for (const char *c = "@AZ[`az{"; *c; c++) printf("%c%c", tolower(*c), toupper(*c));
    printf(" %d\n", toupper(EOF));
}
