#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct record {
    int key, order, unused;
};

static int by_first_int(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

static int by_text(const void *a, const void *b) {
    return strcmp(a, b);
}

static int by_pointed_text(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static void parse(const char *text, int base) {
    char *end;
    errno = 0;
    long value = strtol(text, &end, base);
    printf("'%s' %d: %ld %d +%d,", text, base, value, errno, (int)(end - text));
    errno = 0;
    unsigned long magnitude = strtoul(text, NULL, base);
    printf(" %lu %d\n", magnitude, errno);
}

static void sorting(void) {
    struct record records[200];
    for (int i = 0; i < 200; i++) records[i] = (struct record){rand() % 40 * 2, i, 0};
    qsort(records, 200, sizeof *records, by_first_int);
    for (int i = 0; i < 200; i += 9) printf("%d:%d ", records[i].key, records[i].order);
    for (int key = -1; key < 4; key++) {
        struct record *found = bsearch(&key, records, 200, sizeof *records, by_first_int);
        printf("%d ", found ? found->key : -9);
    }
    char names[][5] = {"pear", "fig", "plum", "date", "lime"};
    const char *pointers[] = {"c", "a", "b"};
    qsort(names, 5, sizeof *names, by_text);
    qsort(pointers, 3, sizeof *pointers, by_pointed_text);
    qsort(names, 0, sizeof *names, by_text);
    for (int i = 0; i < 5; i++) printf("%s %s ", names[i], pointers[i % 3]);
    putchar('\n');
}

int main(void) {
    printf("%d\n", rand());
    const unsigned seeds[] = {0, 1, 42, 2147483647, 4000000000};
    for (int i = 0; i < 5; i++) {
        srand(seeds[i]);
        for (int j = 0; j < 100; j++) {
            int value = rand();
            if (j % 33 == 0) printf("%d%c", value, j == 99 ? '\n' : ' ');
        }
    }
    sorting();

    const char *texts[] = {"", " -", "\t+12z", "0x", "-0X1f", "089", "9223372036854775807",
                           "9223372036854775808", "-9223372036854775808", "-9223372036854775809",
                           "18446744073709551615", "-18446744073709551616"};
    for (int i = 0; i < 12; i++) parse(texts[i], 0);
    parse("0x10", 16);
    parse("1012", 2);
    parse("Zz", 36);
    parse("3w5e11264sgsg", 36);
    printf("%d %ld %lld %jd\n", atoi(" -4x"), atol("5000000000"), atoll(""), strtoimax("7", 0, 8));

    div_t small = div(-7, 2);
    lldiv_t large = lldiv(7000000000, -3);
    printf("%d %d %lld %lld %d %ld\n", small.quot, small.rem, large.quot, large.rem, abs(-3), labs(-4));
    printf("%d %d\n", getenv("NO_SUCH_VARIABLE") == NULL, getenv("") == NULL);
}
