// Streams and the descriptors under them.
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char path[] = "/tmp/descriptorsXXXXXX";

static void show(void) {
    char text[40] = "";
    int descriptor = open(path, O_RDONLY);
    printf("%zd <%s>\n", read(descriptor, text, sizeof text - 1), text);
    close(descriptor);
}

static void refuse(int flags, const char *mode) {
    int descriptor = open(path, flags);
    FILE *file = fdopen(descriptor, mode);
    printf("%s: %m\n", file ? "opened" : "refused");
    close(descriptor);
}

int main(void) {
    FILE *file = fdopen(mkstemp(path), "w");
    fputs("old, ", file);
    fclose(file);

    file = fdopen(open(path, O_WRONLY), "a");
    printf("at %ld\n", ftell(file));
    rewind(file);
    fputs("new", file);
    fclose(file);
    file = fdopen(open(path, O_RDWR), "a+");
    printf("%c\n", getc(file));
    fseeko(file, 0, SEEK_CUR);
    fputs("er", file);
    fclose(file);
    show();

    refuse(O_RDONLY, "w");
    refuse(O_WRONLY, "r");
    refuse(O_RDONLY, "r+");
    printf("%d", fdopen(99, "r") == NULL);
    printf(" %m\n");
    errno = 0;
    printf("%d", isatty(99));
    printf(" %m\n");

    // Input that was read ahead goes back.
    int spare = open(path, O_RDONLY);
    file = fopen(path, "r");
    int descriptor = fileno(file);
    getc(file);
    fflush(file);
    printf("at %ld,", (long)lseek(descriptor, 0, SEEK_CUR));
    printf(" %d", fseek(file, 0, 3));
    printf(" %m\n");

    // A lower number is free, but the stream keeps its own.
    close(spare);
    file = freopen(path, "w", file);
    printf("same %d\n", fileno(file) == descriptor);
    fputs("again", file);
    fclose(file);
    show();
    remove(path);
}
