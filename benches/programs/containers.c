/* The same random operations on an AVL tree, a Robin Hood hash table and a skip list. */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef uint32_t Key;

static void *allocate(size_t size) {
    void *memory = calloc(1, size);
    if (!memory) exit(2);
    return memory;
}

static uint64_t mix(uint64_t x) {
    x = (x ^ x >> 31) * 0x9e3779b97f4a7c15;
    return x ^ x >> 29;
}

typedef struct Tree {
    struct Tree *child[2];
    Key key;
    int height;
} Tree;

static int height(const Tree *tree) { return tree ? tree->height : 0; }

static Tree *measured(Tree *tree) {
    int left = height(tree->child[0]), right = height(tree->child[1]);
    tree->height = 1 + (left > right ? left : right);
    return tree;
}

static Tree *lift(Tree *tree, int side) {
    Tree *root = tree->child[side];
    tree->child[side] = root->child[!side];
    root->child[!side] = measured(tree);
    return measured(root);
}

static Tree *balanced(Tree *tree) {
    int tilt = height(tree->child[1]) - height(tree->child[0]), side = tilt > 0;
    if (tilt >= -1 && tilt <= 1) return measured(tree);
    Tree *heavy = tree->child[side];
    if (height(heavy->child[!side]) > height(heavy->child[side])) tree->child[side] = lift(heavy, !side);
    return lift(tree, side);
}

static Tree *tree_toggled(Tree *tree, Key key) {
    if (!tree) {
        tree = allocate(sizeof *tree);
        tree->key = key;
    } else if (key != tree->key) {
        int side = key > tree->key;
        tree->child[side] = tree_toggled(tree->child[side], key);
    } else if (tree->child[0] && tree->child[1]) {
        Tree *successor = tree->child[1];
        while (successor->child[0]) successor = successor->child[0];
        tree->key = successor->key;
        tree->child[1] = tree_toggled(tree->child[1], tree->key);
    } else {
        Tree *only = tree->child[!tree->child[0]];
        free(tree);
        return only;
    }
    return balanced(tree);
}

static void tree_toggle(void *set, Key key) { *(Tree **)set = tree_toggled(*(Tree **)set, key); }

static bool tree_contains(const void *set, Key key) {
    const Tree *tree = *(Tree *const *)set;
    while (tree && tree->key != key) tree = key < tree->key ? tree->child[0] : tree->child[1];
    return tree;
}

/* `probes` is one more than the distance from the key's home, and zero in an empty slot. */
typedef struct {
    Key key;
    uint16_t probes;
} Slot;

typedef struct {
    Slot *slots;
    size_t mask, count;
} Table;

static Slot *table_find(const Table *table, Key key) {
    size_t at = mix(key) & table->mask;
    for (unsigned probes = 1; table->slots[at].probes >= probes; probes++, at = (at + 1) & table->mask)
        if (table->slots[at].key == key) return &table->slots[at];
    return NULL;
}

static void table_place(Table *table, Key key) {
    Slot moving = {key, 1};
    for (size_t at = mix(key) & table->mask; moving.probes; at = (at + 1) & table->mask) {
        if (table->slots[at].probes < moving.probes) {
            Slot displaced = table->slots[at];
            table->slots[at] = moving;
            moving = displaced;
        }
        if (moving.probes) moving.probes++;
    }
    table->count++;
}

static void table_toggle(void *set, Key key) {
    Table *table = set;
    Slot *found = table_find(table, key);
    if (found) {
        size_t at = found - table->slots, next;
        for (; table->slots[next = (at + 1) & table->mask].probes > 1; at = next) {
            table->slots[at] = table->slots[next];
            table->slots[at].probes--;
        }
        table->slots[at].probes = 0;
        table->count--;
        return;
    }
    if (table->count * 8 >= table->mask * 7) {
        Table old = *table;
        *table = (Table){allocate(2 * (old.mask + 1) * sizeof(Slot)), 2 * old.mask + 1, 0};
        for (size_t i = 0; i <= old.mask; i++)
            if (old.slots[i].probes) table_place(table, old.slots[i].key);
        free(old.slots);
    }
    table_place(table, key);
}

static bool table_contains(const void *set, Key key) { return table_find(set, key); }

enum { LEVELS = 8 };

typedef struct Tower {
    Key key;
    int levels;
    struct Tower *next[];
} Tower;

static Tower *new_tower(Key key, int levels) {
    Tower *tower = allocate(sizeof *tower + levels * sizeof *tower->next);
    tower->key = key, tower->levels = levels;
    return tower;
}

static void list_toggle(void *set, Key key) {
    Tower *before[LEVELS], *at = set;
    for (int level = LEVELS - 1; level >= 0; before[level--] = at)
        while (at->next[level] && at->next[level]->key < key) at = at->next[level];
    Tower *tower = at->next[0];
    if (tower && tower->key == key) {
        for (int level = 0; level < tower->levels; level++) before[level]->next[level] = tower->next[level];
        free(tower);
        return;
    }
    int levels = 1;
    for (uint64_t coins = mix(key); levels < LEVELS && coins % 4 == 0; coins /= 4) levels++;
    tower = new_tower(key, levels);
    for (int level = 0; level < levels; level++) {
        tower->next[level] = before[level]->next[level];
        before[level]->next[level] = tower;
    }
}

static bool list_contains(const void *set, Key key) {
    const Tower *at = set;
    for (int level = LEVELS - 1; level >= 0; level--)
        while (at->next[level] && at->next[level]->key < key) at = at->next[level];
    return at->next[0] && at->next[0]->key == key;
}

typedef struct {
    const char *name;
    void *state;
    /* Adds the key if it is absent, and removes it otherwise. */
    void (*toggle)(void *, Key);
    bool (*contains)(const void *, Key);
} Set;

int main(void) {
    Tree *tree = NULL;
    Table table = {allocate(8 * sizeof(Slot)), 7, 0};
    const Set sets[] = {
        {"tree", &tree, tree_toggle, tree_contains},
        {"table", &table, table_toggle, table_contains},
        {"skip list", new_tower(0, LEVELS), list_toggle, list_contains},
    };
    for (const Set *set = sets; set < sets + 3; set++) {
        unsigned hits = 0;
        for (uint64_t step = 1; step <= 300000; step++) {
            Key key = (Key)(mix(mix(step)) % 27000);
            if (step % 4 == 0) set->toggle(set->state, key);
            else hits += set->contains(set->state, key);
        }
        printf("%s: %u hits\n", set->name, hits);
    }
    printf("%zu keys, height %d\n", table.count, height(tree));
    return 0;
}
