// Floats to text and back, exactly rounded.
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void parse(const char *text) {
    char *end;
    errno = 0;
    double wide = strtod(text, &end);
    printf("%.26s: %a %d +%d", text, wide, errno, (int)(end - text));
    errno = 0;
    float narrow = strtof(text, NULL);
    printf(", %a %d\n", narrow, errno);
}

int main(void) {
    const double values[] = {0,      -0.0,     0.5,    1.5,  2.5,   0.125, 0.1,     9.9999995, 0.05,
                             999999.5, 0.00009999995, 1e-5, 1e23, 123456, -1.0 / 3, 0x1.08p0, 0x1.f8p3,
                             INFINITY, -INFINITY, NAN};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        double x = values[i];
        printf("%f %.0f %#.0f %.2F %e %.0e %+.3E", x, x, x, x, x, x, x);
        printf(" %g %.0g %#.9g %.17G [%010.1f] [%- 9.1g]", x, x, x, x, x, x);
        printf(" %a %.0a %#.0a %.1A %014.2a\n", x, x, x, x, x);
    }
    printf("%.0f\n%.60f\n%.20e\n%.15a\n", DBL_MAX, 0.1, DBL_MIN, DBL_TRUE_MIN);
    printf("%g %a %.3f\n", DBL_TRUE_MIN, DBL_MIN / 4, 1e-300);

    const char *texts[] = {
        "", " -", "+.", "1e", " +12.5e+1x", ".5", "5.", "-0", "0x", "0x.p1", "0x1.8p1", "0X.8P-1073",
        "0x1p-1075", "0x1.0000000000001p-1075", "0x1.00000000000008p0", "0x1.000000000000080001p0",
        "0x1.fffffffffffff8p1023", "infinit", "-INFINITY", "nan(_)", "nan(", "1e23", "8.5e-5",
        "9007199254740993", "9007199254740993.0000000000001", "1.00000005960464477539062501",
        "16777217", "3.4028235677973366e38", "1e-45", "7e-46", "2.2250738585072011e-308",
        "2.4703282292062327e-324", "2.4703282292062328e-324", "1.7976931348623158e308", "1.8e308",
        "1e99999999999999999999", "0e99999", "1e-99999", "0.000000000000000000000000000001e30"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) parse(texts[i]);

    // A tie that only the thousandth digit breaks.
    static char text[1200] = "9007199254740993.";
    memset(text + strlen(text), '0', 1000);
    parse(text);
    parse(strcat(text, "1"));
    printf("%d ", sprintf(text, "%.1074f", DBL_TRUE_MIN));
    printf("%s %d\n", text + 1060, atof(text) == DBL_TRUE_MIN);

    unsigned long long bits = 1;
    for (int i = 0; i < 30; i++) {
        double x;
        bits = bits * 6364136223846793005 + 1442695040888963407;
        memcpy(&x, &bits, sizeof x);
        sprintf(text, "%.17g", x);
        printf("%s %d\n", text, atof(text) == x);
    }
}
