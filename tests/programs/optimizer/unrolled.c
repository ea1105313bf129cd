/* Loops that constants decide, and loops with branches, at each length around their unrolled rounds. */
#include <stdio.h>

static const unsigned char order[8] = {5, 2, 7, 0, 3, 6, 1, 4};
int data[24];

__attribute__((noinline)) unsigned permute(unsigned x) {
    unsigned result = 0;
    for (int i = 0; i < 8; i++) result |= (x >> order[i] & 1) << (i + 3) % 8;
    return result;
}

__attribute__((noinline)) void sort(int *a) {
    for (int i = 1; i < 5; i++) {
        int value = a[i], j = i;
        for (; j > 0 && a[j - 1] > value; j--) a[j] = a[j - 1];
        a[j] = value;
    }
}

__attribute__((noinline)) int runs(const int *a) {
    int count = 0;
    for (int i = 0, j; i < 6; i += j, count++)
        for (j = 1; j < 3 && a[i + j] > a[i]; j++) {}
    return count;
}

__attribute__((noinline)) int find(const int *a, int n, int wanted) {
    for (int i = 0; i < n; i++)
        if (a[i] == wanted) return i;
    return -1;
}

__attribute__((noinline)) long tally(const int *a, unsigned n) {
    long low = 0;
    unsigned odd = 0, sum = 0;
    for (unsigned i = 0; i != n; i++) {
        if (a[i] < 9) low--;
        if (a[i] >> 1 & 1) odd ^= 16;
        if (a[i] % 3) sum += a[i];
    }
    return low * 10000 + sum * 32 + odd;
}

int main(void) {
    for (int i = 0; i < 24; i++) data[i] = i * 7 % 24;
    for (int n = 0; n < 11; n++)
        printf("%u %d %d %d %ld\n", permute(n * 37), runs(data + n), find(data, n, data[n]), find(data, 10, data[n]), tally(data, n));
    sort(data + 2);
    for (int i = 0; i < 8; i++) printf("%d\n", data[i]);
}
