#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *duplicate(const char *text) {
    char *copy = malloc(strlen(text));
    strcpy(copy, text);
    return copy;
}

int main(void) {
    char word[20];
    if (scanf("%19s", word) != 1) return 1;
    char *name = duplicate(word);
    printf("Hello, %s\n", name);
    free(name);
}
