#include <stdio.h>

int horner(int *c, int n, int x, int bias) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum = sum * x + c[i];
    return sum + bias;
}

int main(void) {
    int digits[] = {1, 2, 3};
    printf("%d\n", horner(digits, 3, 10, 1000));
}
