// Provides: isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct
// Provides: isspace isupper isxdigit tolower toupper

#include <ctype.h>

static int in_range(int c, int first, int last) {
    return (unsigned)c - first <= (unsigned)(last - first);
}

int isascii(int c) { return in_range(c, 0, 127); }
int isdigit(int c) { return in_range(c, '0', '9'); }
int islower(int c) { return in_range(c, 'a', 'z'); }
int isupper(int c) { return in_range(c, 'A', 'Z'); }
int isalpha(int c) { return islower(c | 32); }
int isalnum(int c) { return isalpha(c) || isdigit(c); }
int isxdigit(int c) { return isdigit(c) || in_range(c | 32, 'a', 'f'); }
int isblank(int c) { return c == ' ' || c == '\t'; }
int isspace(int c) { return c == ' ' || in_range(c, '\t', '\r'); }
int isprint(int c) { return in_range(c, ' ', '~'); }
int isgraph(int c) { return in_range(c, '!', '~'); }
int iscntrl(int c) { return isascii(c) && !isprint(c); }
int ispunct(int c) { return isgraph(c) && !isalnum(c); }
int tolower(int c) { return isupper(c) ? c - 'A' + 'a' : c; }
int toupper(int c) { return islower(c) ? c - 'a' + 'A' : c; }
