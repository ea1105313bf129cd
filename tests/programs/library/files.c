#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void show(const char *path) {
    FILE *file = fopen(path, "r");
    char line[8];
    while (fgets(line, sizeof line, file)) printf("<%s>", line);
    printf(" end %d, error %d\n", feof(file), ferror(file));
    fclose(file);
}

static void modes(const char *path) {
    FILE *file = fopen(path, "w");
    fprintf(file, "first line\n%d", 2);
    printf("at %ld,", ftell(file));
    printf(" read %d,", fgetc(file));
    printf(" error %d,", ferror(file));
    clearerr(file);
    printf(" error %d\n", ferror(file));
    fclose(file);

    file = fopen(path, "ab");
    printf("at %ld,", ftell(file));
    rewind(file);
    fputs("nd\n", file);
    printf(" at %ld\n", ftell(file));
    fflush(NULL);
    show(path);

    file = freopen(path, "r+", file);
    int first = getc(file);
    fseek(file, 1, SEEK_CUR);
    putc(first, file);
    setvbuf(file, NULL, _IONBF, 0);
    putc('!', file);
    show(path);
    fclose(file);

    file = fopen(path, "wx");
    printf("%d %s\n", file == NULL, strerror(errno));
    file = fopen(path, "q");
    printf("%d %s\n", file == NULL, strerror(errno));
}

static void positions(void) {
    static unsigned char written[20000], read[20000];
    for (int i = 0; i < 20000; i++) written[i] = (unsigned char)(i * 7 + i / 256);
    FILE *file = tmpfile();
    printf("%zu", fwrite(written, 100, 200, file));
    rewind(file);
    printf(" %zu", fread(read, 300, 100, file));
    printf(" %d %d\n", memcmp(read, written, 19800), feof(file));

    fpos_t position;
    fseek(file, -10, SEEK_END);
    fgetpos(file, &position);
    printf("%d %d", feof(file), getc(file));
    ungetc(255, file);
    printf(" %ld", ftell(file));
    printf(" %d", getc(file));
    fsetpos(file, &position);
    printf(" %d", getc(file));
    printf(" %d", fseek(file, -1, SEEK_SET));
    printf(" %ld\n", ftell(file));
    fclose(file);
}

static void lines(void) {
    FILE *file = tmpfile();
    fprintf(file, "%300s\n\nlast", "long");
    rewind(file);
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&line, &capacity, file)) >= 0;)
        printf("%zd=%zu ", length, strlen(line));
    ungetc('u', file);
    printf("%d ", feof(file));
    printf("%c\n", getc(file));
    free(line);
    fclose(file);
}

int main(void) {
    char path[L_tmpnam], other[L_tmpnam];
    if (!tmpnam(path) || !tmpnam(other)) return 1;
    modes(path);
    printf("%d", rename(path, other));
    printf(" %d", remove(other));
    printf(" %d", remove(path));
    printf(" %s; %s\n", strerror(errno), strerror(999));
    positions();
    lines();
}
