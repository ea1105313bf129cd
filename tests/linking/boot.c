// Gives 42 if everything is where the script says. A loader has put the data in its place already.
extern const int table_start[], table_end[], __start_plugins[], __stop_plugins[];
extern char bss_start[], bss_end[];
int late(int), missing(void);

__attribute__((section(".table.20"), used)) static const int second = 2;
__attribute__((section(".table.10"), used)) static const int first = 1;
__attribute__((section("plugins"), used)) static const int plugin = 9;

int small = 5, zero = 0, large[40] = {3}, large_zero[40];
const short constants[] = {1, 2, 3, 4, 5, 6, 7, 8, 9};
const long long aligned[] = {10, 11};
int asked_for = 8;

#ifdef COLLECTED
int unreached(void) { return missing(); }
#endif

__attribute__((noipa)) static int weigh(int at) { return constants[at] + (int)aligned[at] + large[zero]; }

int boot(void) {
    int sum = 0;
    for (const int *entry = table_start; entry != table_end; entry++) sum = sum * 10 + *entry;
    large_zero[39] = ++small;
    if ((char *)&zero < bss_start || (char *)&zero >= bss_end) return 0;
    return late(sum + weigh(1) + __stop_plugins[-1] + (__stop_plugins - __start_plugins) + large_zero[39]);
}
