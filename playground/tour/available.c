#include <stdio.h>

int twice(int a, int b, int flag) {
    int x;
    if (flag)
        x = a * b;
    else
        x = a * b + 1;
    return x + a * b;
}

int main(void) {
    printf("%d\n", twice(6, 7, 0));
}
