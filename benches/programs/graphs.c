/* Shortest paths, a spanning tree, strong components and PageRank on a generated road network. */
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define SIDE 120
#define NODES (SIDE * SIDE)
#define MAX_EDGES (5 * NODES)
#define MAX_WEIGHT 1000
#define HUBS 130

struct edge {
    int from, to, weight;
};

/* The edges of node v are edges[first[v]] up to edges[first[v + 1]]. */
struct graph {
    int first[NODES + 1];
    struct edge edges[MAX_EDGES];
};

#define FOR_EACH_EDGE(e, graph, v) \
    for (const struct edge *e = (graph)->edges + (graph)->first[v]; e < (graph)->edges + (graph)->first[(v) + 1]; e++)

static unsigned seed = 99;

static int below(int limit) {
    seed = seed * 22695477 + 1;
    return (int)(seed >> 9) % limit;
}

static void build(struct graph *g) {
    static const int dx[] = {1, 0, -1, 0}, dy[] = {0, 1, 0, -1};
    int count = 0;
    for (int v = 0; v < NODES; v++) {
        g->first[v] = count;
        for (int d = 0; d < 4; d++) {
            int x = v % SIDE + dx[d], y = v / SIDE + dy[d];
            if (x >= 0 && x < SIDE && y >= 0 && y < SIDE && below(10) < 7)
                g->edges[count++] = (struct edge){v, y * SIDE + x, 1 + below(100)};
        }
        if (below(50) == 0) {
            int far = below(NODES);
            g->edges[count++] = (struct edge){v, far, 500 + below(MAX_WEIGHT - 500)};
        }
    }
    g->first[NODES] = count;
}

struct heap {
    struct entry {
        int distance, node;
    } entries[MAX_EDGES];
    int size;
};

static void push(struct heap *heap, struct entry entry) {
    int at = heap->size++;
    for (; at > 0 && heap->entries[(at - 1) / 2].distance > entry.distance; at = (at - 1) / 2)
        heap->entries[at] = heap->entries[(at - 1) / 2];
    heap->entries[at] = entry;
}

static struct entry pop(struct heap *heap) {
    struct entry least = heap->entries[0], last = heap->entries[--heap->size];
    int at = 0;
    for (int child; (child = 2 * at + 1) < heap->size; at = child) {
        if (child + 1 < heap->size && heap->entries[child + 1].distance < heap->entries[child].distance) child++;
        if (last.distance <= heap->entries[child].distance) break;
        heap->entries[at] = heap->entries[child];
    }
    heap->entries[at] = last;
    return least;
}

static long dijkstra(const struct graph *g, int source) {
    static struct heap heap;
    static int distance[NODES];
    long total = 0;
    for (int v = 0; v < NODES; v++) distance[v] = INT_MAX;
    push(&heap, (struct entry){distance[source] = 0, source});
    while (heap.size) {
        struct entry nearest = pop(&heap);
        if (nearest.distance > distance[nearest.node]) continue;
        total += nearest.distance;
        FOR_EACH_EDGE(e, g, nearest.node)
            if (nearest.distance + e->weight < distance[e->to])
                push(&heap, (struct entry){distance[e->to] = nearest.distance + e->weight, e->to});
    }
    return total;
}

static int leader[NODES];

static int find(int v) { return leader[v] == v ? v : (leader[v] = find(leader[v])); }

static long kruskal(const struct graph *g) {
    static int bucket[MAX_WEIGHT], next[MAX_EDGES], size[NODES];
    long total = 0;
    for (int w = 0; w < MAX_WEIGHT; w++) bucket[w] = -1;
    for (int i = 0; i < g->first[NODES]; i++) next[i] = bucket[g->edges[i].weight], bucket[g->edges[i].weight] = i;
    for (int v = 0; v < NODES; v++) leader[v] = v, size[v] = 1;
    for (int w = 0; w < MAX_WEIGHT; w++) {
        for (int i = bucket[w]; i >= 0; i = next[i]) {
            int a = find(g->edges[i].from), b = find(g->edges[i].to);
            if (a == b) continue;
            if (size[a] < size[b]) leader[a] = b, size[b] += size[a];
            else leader[b] = a, size[a] += size[b];
            total += w;
        }
    }
    return total;
}

struct tarjan {
    int number[NODES], stack[NODES], depth, visited, components;
    bool on_stack[NODES];
};

static int visit(const struct graph *g, struct tarjan *t, int v) {
    int low = t->number[v] = ++t->visited;
    t->stack[t->depth++] = v, t->on_stack[v] = true;
    FOR_EACH_EDGE(e, g, v) {
        int reach = !t->number[e->to] ? visit(g, t, e->to) : t->on_stack[e->to] ? t->number[e->to] : low;
        if (reach < low) low = reach;
    }
    if (low == t->number[v]) {
        do t->on_stack[t->stack[--t->depth]] = false;
        while (t->stack[t->depth] != v);
        t->components++;
    }
    return low;
}

static int strong_components(const struct graph *g) {
    struct tarjan *t = calloc(1, sizeof *t);
    if (!t) exit(2);
    for (int v = 0; v < NODES; v++)
        if (!t->number[v]) visit(g, t, v);
    int components = t->components;
    free(t);
    return components;
}

static int most_central(const struct graph *g) {
    static double rank[NODES], gathered[NODES];
    for (int v = 0; v < NODES; v++) rank[v] = 1;
    for (int round = 0; round < 12; round++) {
        for (int v = 0; v < NODES; v++)
            FOR_EACH_EDGE(e, g, v) gathered[e->to] += rank[v] / (g->first[v + 1] - g->first[v]);
        for (int v = 0; v < NODES; v++) rank[v] = 0.15 + 0.85 * gathered[v], gathered[v] = 0;
    }
    int best = 0;
    for (int v = 1; v < NODES; v++)
        if (rank[v] > rank[best]) best = v;
    return best;
}

static long floyd_warshall(void) {
    static int fare[HUBS][HUBS];
    long total = 0;
    for (int i = 0; i < HUBS; i++)
        for (int j = 0; j < HUBS; j++) fare[i][j] = i == j ? 0 : 1 + below(MAX_WEIGHT);
    for (int k = 0; k < HUBS; k++)
        for (int i = 0; i < HUBS; i++)
            for (int j = 0; j < HUBS; j++)
                if (fare[i][k] + fare[k][j] < fare[i][j]) fare[i][j] = fare[i][k] + fare[k][j];
    for (int i = 0; i < HUBS; i++)
        for (int j = 0; j < HUBS; j++) total += fare[i][j];
    return total;
}

int main(void) {
    static struct graph graph;
    for (int round = 0; round < 3; round++) {
        build(&graph);
        long distances = 0;
        for (int i = 0; i < 4; i++) distances += dijkstra(&graph, below(NODES));
        printf("distances %ld, tree %ld, %d components, centre %d, fares %ld\n", distances, kruskal(&graph),
               strong_components(&graph), most_central(&graph), floyd_warshall());
    }
    return 0;
}
