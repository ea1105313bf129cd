/* A comment `LEVELS KIND: TEXT` asks for a remark on the line above it, at each of those levels and
 * on both targets. `LEVELS no KIND` forbids one. */
#include <setjmp.h>

int unknown(int), reader(int *);
int total, table[100];
static int hidden;

int assignments(int a, int b) {
    int x = a * b;
    // 12 removed: the assignment was removed because `x` is dead: nothing reads it before line 13
    // 0 dead: -O0 removes nothing, but after the assignment `x` is dead
    x = a + b;
    // 012 no removed
    int y = unknown(x);
    // 12 removed: the call stays for its effect, but its result is dropped because `y` is dead
    int copy = x;
    // 12 propagated: the uses of `copy` take `x` directly
    return copy;
    // 012 last-use: this is the last use of `copy`
    // 012 code: the line became
}

int faint(int n, int k) {
    int x = 1;
    while (unknown(n))
        x = x * k;
    // 12 removed: `x` is live but not strongly live: line 27 reads it to compute its next value
    // 012 live: `x` and `k` are live here, but not strongly, because of the path 27 → 26 → 27
    // 12 code: no instruction is left
    return n;
}

int paths(int y, int n) {
    int x = n + 1;
    // 012 live: `y` is live here because of the path 35 → 38 → 40 → 42 (where `x > 9` is false and `n > 0` is false) to the use on line 42
    // 12 registers: `n` is in
    if (x > 9)
        return x;
    while (n > 0)
        n -= 3;
    return y + n;
}

int through_pointer(void) {
    int cell = 1;
    // 012 live: `cell` is live here because of line 48, which may read through a pointer
    return reader(&cell);
    // 2 no tail-call
}

int joined(int a, int b, int c) {
    if (c)
        total = a * b;
    else
        hidden = a * b;
    return a * b;
    // 12 reused: `a * b` was reused from lines 54 and 56
    // 0 no reused
}

int bypassed(int a, int b, int c) {
    if (c)
        total = a * b;
    return a * b;
    // 01 not-available: `a * b` is not available from line 64 because the path 63 → 65 (where `c` is zero) does not evaluate it
    // 2 reused: and is now evaluated on the one path that lacked it
}

int reassigned(int a, int b) {
    total = a * b;
    a = unknown(b);
    a++;
    a++;
    // 012 no not-available
    return a * b;
    // 012 not-available: `a * b` is not available from line 71 because line 72 changes `a`
}

__attribute__((noinline)) static void bump(int by) { total += by; }
static void update(int by) { bump(by); }
// 2 not-inlined: the call of `bump` was not inlined because it is marked `noinline`

int reloaded(int by) {
    int before = total;
    update(by);
    // 012 effects: the call of `update` may change `total`, but no other memory
    // 01 not-inlined: only -O2 inlines
    // 2 inlined: the call of `update` was inlined because this is its only call
    return total - before;
    // 1 loaded-again: `total` is loaded again because `update` calls `bump`, which changes it on line 80 (the call is on line 86)
    // 2 loaded-again: `total` is loaded again because `update` calls `bump`, which changes it on line 80 (the call on line 86 was inlined)
}

static void poke(int at) { table[at] = 0; }
static void clear(int at) { poke(at); }

int all_inlined(int at) {
    int before = table[7];
    clear(at);
    return table[7] - before;
    // 12 loaded-again: `table[7]` is loaded again because `clear` calls `poke`, which changes it on line 95
}

static void count(void) { hidden++; }
// 2 reused: inlined in `forwarded` on line 111: `hidden` was reused from line 110
static void tally(void) { count(); }

int forwarded(void) {
    int before = hidden;
    tally();
    return hidden * before;
    // 1 loaded-again: because `tally` calls `count`, which changes it on line 105
    // 2 reused: `hidden` is not loaded again, although `tally` calls `count`, which changes it on line 105
    // 2 no loaded-again
}

int aliased(int *p) {
    int before = total;
    *p = 0;
    return total + before;
    // 12 loaded-again: because line 120 stores through a pointer, and other files can see `total`
}

#define MIX(x) x = (x ^ x >> 7) * 31 + unknown(x)
int large(int x) {
    MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), MIX(x);
    return x;
}

int calls(int x) {
    x = large(x);
    // 2 not-inlined: the call of `large` was not inlined because of its size
    return unknown(x);
    // 2 not-inlined: its definition is in another file
    // 2 tail-call: so it became a jump
}

int ten(int, int, int, int, int, int, int, int, int, int);
int arguments_on_the_stack(int x) { return ten(x, x, x, x, x, x, x, x, x, x); }
// 2 no tail-call

int gcd(int a, int b) { return b ? gcd(b, a % b) : a; }
// 2 tail-call: the recursive call became a loop
// 2 no not-inlined

void loops(int *p, int n, int a, int b) {
    for (int i = 0; i < n; i++)
        // 2 rotated: the loop tests once before it starts
        p[i] = unknown(a * b);
    // 2 hoisted: `a * b` is computed once, before the loop
    // 2 no not-hoisted
    for (int i = 0; i < n; i++)
        p[i] += total;
    // 2 not-hoisted: `total` is loaded in every round of the loop because line 154 stores through a pointer
    for (int i = 0; i < n; i++)
        if (p[i]) p[i] = a / b;
    // 2 not-hoisted: `a / b` stays in the loop because it might trap
    for (int i = 0; i < 3; i++)
        // 2 unrolled: unrolled fully: it runs 3 times
        p[i] = i;
}

void promoted(const short *p, int n) {
    for (int i = 0; i < n; i++)
        // 2 strength-reduced: the loop tests another induction variable
        table[5] += p[i];
    // 2 promoted: `table[5]` is held in a variable through the loop
    // 2 no not-hoisted
}

int scalars(int a, int b) {
    struct { int low, high; } pair = {a, b};
    // 2 split: `pair` needs no memory: it became 2 variables
    int late = a * b;
    // 2 sunk: moved down to the paths that use it
    if (a < 0) return pair.low + pair.high;
    unknown(0);
    return late;
}

int constants(int a) {
    int six = 6;
    if (six < 0)
        // 12 folded: the branch on `six < 0` was removed
        return unknown(a);
    // 12 removed: no path leads to it
    return six * 7;
    // 12 folded: `six * 7` was folded to 42
}

int threaded(int a) {
    int found = 0;
    if (unknown(a)) found = 1;
    else unknown(0);
    if (found) return unknown(1) + 1;
    // 2 threaded: paths on which `found` is already decided skip the test
    return 0;
}

int flag(int a, int b) { return a < b ? 1 : 0; }
// 2 selected: the branch on `a < b` became a choice between two values

void overwritten(int *p) {
    *p = 1;
    // 2 removed: the store to `*p` was removed
    *p = 2;
}

double spilled(double x) {
    unknown(0);
    // 12 spilled: `x` is spilled because it lives across the call on line 211
    return x;
}

int leaves(int n) {
    for (;; n++)
        if (unknown(n))
            break;
    // 012 live: `n` is live here because of the path 219 → 221 to the use on line 221
    return n;
}

jmp_buf home;
int jumps(void) { return setjmp(home); }
// 12 gave-up: not optimized, because `setjmp` may return twice

void fills(int *row, int n) {
    for (int i = 0; i < n; i++)
        // 2 bulk-memory: the loop only fills memory, so a long one calls `memset`
        // 01 no bulk-memory
        row[i] = 0;
}

int sums(const int *row, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += row[i] * row[i + 1] + row[i + 2];
        // 2/riscv64 reassociated: join in the order in which they are ready
    return sum;
}

void running(int *row, int n) {
    for (int i = 1; i < n; i++)
        row[i] += row[i - 1];
        // 2 reused: it is what an earlier round of the loop stored
}

void either(int *row, int n, int adds) {
    for (int i = 0; i < n; i++)
        if (adds)
        // 2 unswitched: is tested once, and chooses between two copies of the loop
            row[i] += i;
}

double waits(double x) {
    while (x < 100)
        x = x * x;
        // 2/riscv64 stall: the core waits 6 cycles for the floating-point result in `x = x * x`
    return x;
}

long long divides(long long a, long long b) {
    return a / b;
    // 012/riscv32 routine: `__divdi3`
}
