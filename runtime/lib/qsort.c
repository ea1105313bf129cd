// Provides: qsort

// A merge sort. It is stable, as glibc's is, and programs come to depend on that. If there is no
// memory to merge in, a heap sort takes over.

#include <kempe/word.h>
#include <stdlib.h>

typedef unsigned __attribute__((may_alias)) half_word;

struct sort {
    size_t size;
    int (*compare)(const void *, const void *);
    // The widest of 1, 4 and WORD that divides both the items' size and their address.
    size_t unit;
    char *scratch;
};

static inline void copy_item(char *to, const char *from, size_t size, size_t unit) {
    const char *end = from + size;
    if (unit == WORD) {
        for (; from != end; to += WORD, from += WORD) *(any_word *)to = *(const any_word *)from;
    } else if (unit == sizeof(half_word)) {
        for (; from != end; to += 4, from += 4) *(half_word *)to = *(const half_word *)from;
    } else {
        while (from != end) *to++ = *from++;
    }
}

static void merge_sort(const struct sort *sort, char *items, size_t count) {
    size_t size = sort->size, unit = sort->unit, half = count / 2;
    char *middle = items + half * size, *end = items + count * size;
    if (half > 1) merge_sort(sort, items, half);
    if (count - half > 1) merge_sort(sort, middle, count - half);

    char *left = items, *right = middle, *to = sort->scratch;
    for (; left != middle; to += size) {
        if (right == end || sort->compare(left, right) <= 0) {
            copy_item(to, left, size, unit);
            left += size;
        } else {
            copy_item(to, right, size, unit);
            right += size;
        }
    }
    // What remains on the right is in place already.
    copy_item(items, sort->scratch, to - sort->scratch, unit);
}

static void swap(char *a, char *b, size_t size) {
    for (size_t i = 0; i < size; i++) {
        char byte = a[i];
        a[i] = b[i];
        b[i] = byte;
    }
}

static void sift_down(const struct sort *sort, char *items, size_t parent, size_t count) {
    size_t size = sort->size;
    for (size_t child; (child = 2 * parent + 1) < count; parent = child) {
        char *left = items + child * size;
        if (child + 1 < count && sort->compare(left, left + size) < 0) child++;
        if (sort->compare(items + parent * size, items + child * size) >= 0) break;
        swap(items + parent * size, items + child * size, size);
    }
}

static void heap_sort(const struct sort *sort, char *items, size_t count) {
    for (size_t parent = count / 2; parent-- > 0;) sift_down(sort, items, parent, count);
    while (--count > 0) {
        swap(items, items + count * sort->size, sort->size);
        sift_down(sort, items, 0, count);
    }
}

void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    if (count < 2 || size == 0) return;
    any_word local[128];
    int fits = count * size <= sizeof local;
    size_t alignment = size | (size_t)items;
    struct sort sort = {
        .size = size,
        .compare = compare,
        .unit = alignment % WORD == 0 ? WORD : alignment % 4 == 0 ? 4 : 1,
        .scratch = fits ? (char *)local : malloc(count * size),
    };
    if (sort.scratch) merge_sort(&sort, items, count);
    else heap_sort(&sort, items, count);
    if (!fits) free(sort.scratch);
}
