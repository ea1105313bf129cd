// Gives each optimization something to do. Every variable is set where it is declared.
struct point { int x, y; };

unsigned seed = 7;
int sink, counted;

__attribute__((noinline)) int next(void) {
    seed = seed * 75 % 65537;
    return seed % 100;
}

__attribute__((noinline)) void use(int value) {
    sink += value;
}

static int clamp(int value, int low, int high) {
    int result = value;
    if (value < low)
        result = low;
    else if (value > high)
        result = high;
    use(result);
    return result;
}

__attribute__((noinline)) int gcd(int a, int b) {
    if (b == 0)
        return a;
    int rest = a % b;
    return gcd(b, rest);
}

__attribute__((noinline)) int dead_and_copied(int n) {
    int copy = n;
    int dead = n * 3;
    use(copy);
    dead = 5;
    copy = next();
    if (copy & 1)
        dead = n;
    use(n);
    n = copy + 1;
    use(n);
    return n;
}

__attribute__((noinline)) long loops(int count) {
    int cells[6] = {0};
    long sum = 0;
    for (int i = 0; i < count; i++) {
        int scaled = count * 7;
        cells[i] = next() + scaled;
    }
    int left = count;
    while (left > 0) {
        left--;
        sum += cells[left];
    }
    for (int round = 0; round < 3; round++)
        use(round);
    int a = 1, b = 2;
    for (int i = 0; i < count; i++) {
        int old = a;
        a = b;
        b = old;
        use(a);
    }
    return sum + b;
}

__attribute__((noinline)) double aggregates(double scale) {
    struct point at = {next(), 4};
    short stored[2] = {1, 2};
    stored[at.x & 1] = 9;
    use(stored[0]);
    stored[1] = 3;
    at.y += at.x;
    use(at.y);
    float half = scale / 2;
    signed char small = at.x + 100;
    use(small);
    return half * at.y + scale;
}

__attribute__((noinline)) int pressure(void) {
    int a = next(), b = next(), c = next(), d = next(), e = next(), f = next(), g = next();
    int h = a ^ b, i = b ^ c, j = c ^ d, k = d ^ e, l = e ^ f, m = f ^ g, n = g ^ a;
    for (int round = 0; round < a % 2 + 2; round++) {
        a += h * next();
        b -= i + j;
        c ^= k + l;
        use(m + n);
    }
    return a + b + c + d + e + f + g + h + i + j + k + l + m + n;
}

// The stores in this loop wait for its end, and the first one after it is dropped.
__attribute__((noinline)) int late_stores(int count) {
    int odd = 1, even = 2;
    int *chosen = count & 1 ? &odd : &even;
    for (int i = 0; i < count; i++) {
        *chosen += i + 1;
        use(i);
    }
    *chosen = 70;
    use(count);
    *chosen = count;
    return odd + even;
}

__attribute__((noinline)) void late_global(int count) {
    for (int i = 0; i < count; i++) {
        counted += i + 1;
        use(next());
    }
}

// Once their dead assignments have gone, `fixed` looks constant and `first` stands in for `saved`.
__attribute__((noinline)) int outlived(int turns) {
    int fixed = 3;
    int first = next();
    int saved = first;
    while (turns-- > 0) {
        use(fixed);
        use(first);
    }
    fixed = turns + 50;
    first = turns + 60;
    use(turns);
    use(saved);
    return 0;
}

// Loses `factor`, which is constant, and `spare`, which is unused.
__attribute__((noinline)) static int scale(int spare, int value, int factor) {
    use(value);
    factor += value;
    use(factor);
    return value * factor;
}

__attribute__((noinline)) int fills(int count) {
    char from[8] = {1, 2, 3, 4, 5, 6, 7, 8};
    char to[8] = {0};
    int done = 0;
    while (done < count) {
        to[done] = from[done];
        done++;
    }
    use(to[count - 1]);
    for (int i = 0; i < count; i++)
        from[i] = 9;
    use(from[count / 2]);
    return done;
}

__attribute__((noinline)) int machine(int turns) {
    int state = 0;
    while (turns-- > 0) {
        switch (state) {
        case 0:
            state = 2;
            use(turns);
            break;
        case 1:
            state = 0;
            use(next());
            break;
        default:
            state = 1;
            use(-turns);
        }
    }
    return state;
}

int fibonacci(int n) {
    if (n < 2)
        return n;
    int older = fibonacci(n - 2);
    int newer = fibonacci(n - 1);
    return older + newer;
}

int main(void) {
    int total = gcd(next() + 30, 18);
    for (int turn = 0; turn < 2; turn++) {
        int low = next() / 2;
        total += clamp(next(), low, 60);
        total += dead_and_copied(total);
    }
    total += loops(total % 2 + 4);
    total += aggregates(total);
    total += pressure();
    total += late_stores(total % 2 + 3);
    late_global(total % 2 + 3);
    total += scale(next(), total, 3) + scale(total, next(), 3);
    total += fills(total % 2 + 5) + machine(total % 2 + 5) + fibonacci(total % 2 + 4);
    use(total + counted + outlived(total % 2 + 1));
    return 0;
}
