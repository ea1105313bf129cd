#include <stdio.h>

static void integer(const char *text, const char *conversion) {
    char format[16];
    long value = -99;
    int used = -1;
    sprintf(format, "%s%%n", conversion);
    int count = sscanf(text, format, &value, &used);
    printf("'%s' %s: %d %ld +%d\n", text, conversion, count, value, used);
}

static void floating(const char *text) {
    double value = -99;
    int used = -1;
    int count = sscanf(text, "%lf%n", &value, &used);
    printf("'%s': %d %a +%d\n", text, count, value, used);
}

int main(void) {
    const char *integers[] = {"", "  ", "x", "-", "+17 ", "-0x1Fg", "019", "99999999999999999999"};
    const char *conversions[] = {"%ld", "%li", "%lx", "%lo", "%2lu"};
    for (int i = 0; i < 8; i++)
        for (int j = 0; j < 5; j++) integer(integers[i], conversions[j]);
    const char *floats[] = {"", ".", "e5", " -1.5e3x", ".25", "0x1.8p+1", "0e1", "INF", "nan", "1.2.3"};
    for (int i = 0; i < 10; i++) floating(floats[i]);

    char a[16] = "", b[16] = "", c[16] = "", letters[4] = "...";
    int count = sscanf("key_1 = a]b-c, rest of it\n", "%[a-z_0-9] = %[]abc-], %[^\n]", a, b, c);
    printf("%d [%s] [%s] [%s]\n", count, a, b, c);
    count = sscanf(" abcdefg hi", "%2c%3s%*s %c", letters, a, b);
    printf("%d [%s] [%s] %c\n", count, letters, a, b[0]);
    signed char tiny[2] = {0, 1};
    short small[2] = {0, 1};
    float single;
    void *pointer;
    count = sscanf("300 70000 % 0.1 0xff", "%hhd%hd%%%f%p", tiny, small, &single, &pointer);
    printf("%d %d %d %d %d %a %p\n", count, tiny[0], tiny[1], small[0], small[1], single, pointer);
    int x, y;
    printf("%d ", sscanf("1;2", "%d,%d", &x, &y));
    printf("%d ", sscanf("1", "%d,%d", &x, &y));
    printf("%d\n", sscanf("", "a%d", &x));

    while (scanf("%d,%d", &x, &y) == 2) printf("%d ", x * y);
    printf("stopped at '%c'", getchar());
    while (fscanf(stdin, "%15s", a) != EOF) printf(" [%s]", a);
    printf(" %d\n", feof(stdin));
}
