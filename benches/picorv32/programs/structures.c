// Sorting, a search tree, a hash table and shortest paths.

#include "board.h"

enum { COUNT = 300, SIDE = 12 };

struct record {
    uint16_t key;
    uint8_t kind, weight;
    struct record *left, *right, *chain;
};

static struct record records[COUNT], *buckets[37];

static void sort(struct record **items, int count, int (*compare)(const struct record *, const struct record *)) {
    while (count > 1) {
        struct record *pivot = items[count / 2], *kept;
        int low = 0, high = count - 1;
        while (low <= high) {
            while (compare(items[low], pivot) < 0) low++;
            while (compare(items[high], pivot) > 0) high--;
            if (low <= high) kept = items[low], items[low++] = items[high], items[high--] = kept;
        }
        sort(items, high + 1, compare);
        items += low, count -= low;
    }
}

static int by_key(const struct record *a, const struct record *b) { return a->key - b->key; }

static int by_kind(const struct record *a, const struct record *b) {
    return a->kind != b->kind ? a->kind - b->kind : by_key(a, b);
}

// A treap, in which no record weighs more than its parent.
static struct record *insert(struct record *root, struct record *new) {
    if (!root) return new;
    struct record *child;
    if (new->key < root->key) {
        child = root->left = insert(root->left, new);
        if (child->weight <= root->weight) return root;
        root->left = child->right, child->right = root;
    } else {
        child = root->right = insert(root->right, new);
        if (child->weight <= root->weight) return root;
        root->right = child->left, child->left = root;
    }
    return child;
}

static uint32_t walk(const struct record *root, uint32_t digest) {
    return root ? walk(root->right, mix(walk(root->left, digest), root->key)) : digest;
}

static struct record **find(unsigned key) {
    struct record **link = &buckets[key % 37];
    while (*link && (*link)->key != key) link = &(*link)->chain;
    return link;
}

static unsigned cheapest_path(void) {
    static uint16_t cost[SIDE][SIDE];
    static const int8_t moves[4][2] = {{0, 1}, {1, 0}, {0, -1}, {-1, 0}};
    struct place { uint8_t x, y; } queue[256] = {{0, 0}};
    memset(cost, 255, sizeof cost);
    cost[0][0] = 0;
    for (uint8_t head = 0, tail = 1; head != tail; head++) {
        struct place from = queue[head];
        for (int i = 0; i < 4; i++) {
            unsigned x = from.x + moves[i][0], y = from.y + moves[i][1];
            if (x >= SIDE || y >= SIDE) continue;
            unsigned total = cost[from.y][from.x] + records[y * SIDE + x].weight;
            if (total < cost[y][x]) cost[y][x] = total, queue[tail++] = (struct place){x, y};
        }
    }
    return cost[SIDE - 1][SIDE - 1];
}

int main(void) {
    struct record *order[COUNT], *root = NULL;
    uint32_t found = 0;
    for (int i = 0; i < COUNT; i++) {
        uint32_t r = next_random();
        records[i] = (struct record){r & 1023, r >> 10 & 7, r >> 24};
        root = insert(root, order[i] = &records[i]);
        struct record **link = find(records[i].key);
        if (*link) found++;
        else *link = &records[i];
    }
    sort(order, COUNT, by_kind);
    report("middle", order[COUNT / 2]->key);
    sort(order, COUNT, by_key);
    report("median", order[COUNT / 2]->key);
    report("tree", walk(root, found));
    report("path", cheapest_path());
}
