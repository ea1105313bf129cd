int total;
void (*hook)(int *);

__attribute__((noinline)) void add(int *amount) { total += *amount; }

int sum(int n, int a, int b) {
    int unread = 1, result = a * b;
    while (n > 0) {
        unread = unread + 1;
        result = result + a * b;
        n = n - 1;
    }
    return result;
}

void twice(int amount) {
    add(&amount);
    hook(&amount);
}
