/* Quicksort, heapsort and radix sort on integers, and a generic merge sort on records. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { COUNT = 60000, RECORDS = 20000 };

static void swap(int *a, int *b) {
    int first = *a;
    *a = *b;
    *b = first;
}

static void insertion_sort(int *a, int n) {
    for (int i = 1; i < n; i++) {
        int value = a[i], j = i;
        for (; j > 0 && a[j - 1] > value; j--) a[j] = a[j - 1];
        a[j] = value;
    }
}

static void quicksort(int *a, int n) {
    if (n <= 12) {
        insertion_sort(a, n);
        return;
    }
    int *middle = a + n / 2, *last = a + n - 1;
    if (*middle < *a) swap(middle, a);
    if (*last < *middle) swap(last, middle);
    if (*middle < *a) swap(middle, a);
    int pivot = *middle, i = 0, j = n - 1;
    for (;;) {
        while (a[++i] < pivot) {}
        while (a[--j] > pivot) {}
        if (i >= j) break;
        swap(&a[i], &a[j]);
    }
    quicksort(a, i);
    quicksort(a + i, n - i);
}

static void sift_down(int *heap, int root, int n) {
    for (int child; (child = 2 * root + 1) < n; root = child) {
        if (child + 1 < n && heap[child + 1] > heap[child]) child++;
        if (heap[root] >= heap[child]) return;
        swap(&heap[root], &heap[child]);
    }
}

static void heap_sort(int *a, int n) {
    for (int i = n / 2; i-- > 0;) sift_down(a, i, n);
    while (--n > 0) {
        swap(&a[0], &a[n]);
        sift_down(a, 0, n);
    }
}

static unsigned digit(int value, int shift) { return ((unsigned)value ^ 0x80000000u) >> shift & 255; }

static void radix_sort(int *from, int n) {
    static int spare[COUNT];
    int *to = spare;
    for (int shift = 0; shift < 32; shift += 8) {
        unsigned starts[256] = {0}, total = 0;
        for (int i = 0; i < n; i++) starts[digit(from[i], shift)]++;
        for (int d = 0; d < 256; d++) total += starts[d], starts[d] = total - starts[d];
        for (int i = 0; i < n; i++) to[starts[digit(from[i], shift)]++] = from[i];
        int *sorted = to;
        to = from, from = sorted;
    }
}

typedef int Comparison(const void *, const void *);

static void merge_sort(const void **items, const void **spare, size_t n, Comparison *compare) {
    if (n < 2) return;
    size_t half = n / 2, left = 0, right = half, out = 0;
    merge_sort(items, spare, half, compare);
    merge_sort(items + half, spare, n - half, compare);
    for (size_t i = 0; i < half; i++) spare[i] = items[i];
    while (left < half && right < n) items[out++] = compare(items[right], spare[left]) < 0 ? items[right++] : spare[left++];
    while (left < half) items[out++] = spare[left++];
}

struct person {
    char name[10];
    uint8_t age;
    float score;
};

static int by_name(const void *a, const void *b) {
    const char *p = ((const struct person *)a)->name, *q = ((const struct person *)b)->name;
    while (*p && *p == *q) p++, q++;
    return *p - *q;
}

static int by_age_then_score(const void *a, const void *b) {
    const struct person *p = a, *q = b;
    if (p->age != q->age) return p->age - q->age;
    return (p->score < q->score) - (p->score > q->score);
}

static uint64_t state = 88172645463325252;

static uint32_t next_random(void) {
    state = state * 6364136223846793005 + 1442695040888963407;
    return (uint32_t)(state >> 32);
}

static int sort_integers(void) {
    static const char *const patterns[] = {"random", "few values", "nearly sorted"};
    static void (*const sorts[])(int *, int) = {quicksort, heap_sort, radix_sort};
    static int input[COUNT], output[3][COUNT];
    for (int pattern = 0; pattern < 3; pattern++) {
        for (int i = 0; i < COUNT; i++) {
            int value = (int)(next_random() >> 1) - (1 << 30);
            input[i] = pattern == 0 ? value : pattern == 1 ? value % 50 : i * 4 + value % 100;
        }
        for (int s = 0; s < 3; s++) {
            memcpy(output[s], input, sizeof input);
            sorts[s](output[s], COUNT);
            if (memcmp(output[s], output[0], sizeof input)) return 1;
        }
        printf("%s: %d %d %d\n", patterns[pattern], output[0][0], output[0][COUNT / 2], output[0][COUNT - 1]);
    }
    return 0;
}

static void sort_people(void) {
    static struct person people[RECORDS];
    static const void *order[RECORDS], *spare[RECORDS / 2];
    for (int i = 0; i < RECORDS; i++) {
        for (int j = 0; j < 8; j++) people[i].name[j] = j % 2 ? "aeiou"[next_random() % 5] : "bdklmnrst"[next_random() % 9];
        people[i].age = (uint8_t)(18 + next_random() % 60);
        people[i].score = (float)(next_random() % 1000) / 8;
        order[i] = &people[i];
    }
    for (int round = 0; round < 4; round++) {
        merge_sort(order, spare, RECORDS, round % 2 ? by_age_then_score : by_name);
        const struct person *person = order[round * 5000];
        printf("%s, %d, %.3f\n", person->name, person->age, person->score);
    }
}

int main(void) {
    sort_people();
    return sort_integers();
}
