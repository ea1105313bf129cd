#include <stdio.h>

static int total, calls;

static void count(void) { calls++; }
static void bump(void) { total++; }
static void update(void) { bump(); }

int work(void) {
    total = 10;
    count();
    int before = total + 2;
    update();
    return before * total;
}

int main(void) {
    printf("%d\n", work());
}
