// Sections, indirect functions, frames and written code. gcc gives the expected output.
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#define LISTED __attribute__((section("listed")))
LISTED __attribute__((used)) static int first = 1;
LISTED static int second = 20;
extern int __start_listed[], __stop_listed[];

__attribute__((section("steps"), noinline)) int step(int x) { return x + 1; }
extern char __start_steps[];

static int chosen(int x) { return x * 7; }
static int (*choose(void))(int) { return chosen; }
int indirect(int) __attribute__((ifunc("choose")));

__attribute__((noipa)) static int inner(void *frame, void *caller) {
#ifdef __x86_64__
    return __builtin_frame_address(1) == frame && __builtin_return_address(1) == caller;
#else
    return __builtin_frame_address(0) < frame && __builtin_return_address(0) != caller;
#endif
}

__attribute__((noipa)) static int outer(void) {
    void *caller = __builtin_extract_return_addr(__builtin_return_address(0));
    return 2 * inner(__builtin_frame_address(0), caller);
}

static int run_written_code(void) {
#ifdef __x86_64__
    static const char code[] = {0xb8, 42, 0, 0, 0, 0xc3};
#else
    static const unsigned code[] = {0x02a00513, 0x00008067};
#endif
    char *page = mmap(0, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memcpy(page, code, sizeof code);
    __builtin___clear_cache(page, page + sizeof code);
    return ((int (*)(void))page)();
}

int main(void) {
    int sum = second;
    for (int *item = __start_listed; item < __stop_listed; item++) sum += *item;
    char *volatile start = __start_steps;
    printf("%d %d %d %d %d\n", sum, start == (char *)step, indirect(2), outer(), run_written_code());
}
