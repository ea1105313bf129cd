//! One test for each way in which code that kempe does not see can reach a program's memory. They
//! follow `docs/assumptions.md`.

use crate::support::Scratch;

/// Builds at each optimizing level with `build`, which makes `main`, and runs that.
#[track_caller]
fn holds(files: &[(&str, &str)], build: &str) {
    let script = format!("for O in -O1 -O2; do {build}; LD_LIBRARY_PATH=. ./main > output; done");
    Scratch::with(files).quietly(&script);
}

const ALLOCATOR: &str = r#"
#include <string.h>
static _Alignas(16) char heap[1 << 20];
static size_t used;
void *malloc(size_t size) {
    note();
    used += (size + 15) & -16ul;
    return heap + sizeof heap / 2 - used;
}
void free(void *block) { (void)block; }
void *calloc(size_t count, size_t size) { return memset(malloc(count * size), 0, count * size); }
void *realloc(void *old, size_t size) { return old ? memmove(malloc(size), old, size) : malloc(size); }
"#;

const COUNTS_ALLOCATIONS: &str = r#"
#include <stdio.h>
#include <stdlib.h>
static int calls;
void note(void) { calls++; }
int main(int argc, char **argv) {
    int first = calls;
    printf("%d: the first output allocates a buffer\n", argc);
    int second = calls;
    void *volatile block = malloc(1);
    return first == second || second == calls;
}
"#;

#[test]
fn the_library_calls_a_replaced_allocator() {
    let together = format!("{COUNTS_ALLOCATIONS}{ALLOCATOR}");
    holds(&[("all.c", &together)], "kempe $O all.c -o main");
    holds(&[("all.c", &together)], "kempe $O -c all.c; kempe all.o -o main");
    let apart = format!("void note(void);{ALLOCATOR}");
    let files = [("main.c", COUNTS_ALLOCATIONS), ("heap.c", &apart)];
    holds(&files, "kempe $O -c main.c heap.c; kempe main.o heap.o -o main");
}

#[test]
fn the_library_calls_a_streams_functions() {
    let source = r#"
#define _GNU_SOURCE
#include <stdio.h>
static int written;
static ssize_t count(void *cookie, const char *bytes, size_t size) { return written += size, size; }
int main(void) {
    FILE *stream = fopencookie(0, "w", (cookie_io_functions_t){.write = count});
    setbuf(stream, 0);
    written = 10;
    fputs("abc", stream);
    return written != 13;
}"#;
    holds(&[("main.c", source)], "kempe $O main.c -o main");
    holds(&[("main.c", source)], "kempe $O -c main.c; kempe main.o -o main");
}

#[test]
fn a_program_without_hooks_keeps_values_across_the_library() {
    let source = r#"
#include <stdio.h>
static int total;
static void change(void) { total++; }
void (*volatile pointer)(void) = change;
int main(int argc, char **argv) { total = 40; printf("%d", argc); return total + 2; }"#;
    let scratch = Scratch::with(&[("main.c", source)]);
    let dump = scratch.sh("kempe --target x86_64 --print-after tail-calls main.c").succeeds();
    assert!(dump.stderr.contains("return 42"), "{dump}");
}

#[test]
fn a_pure_function_reads_what_it_calls_back() {
    let other = "int peek(void);
int apply(int (*callback)(void)) { return callback(); }
int by_name(void) { return peek(); }";
    let main =
        "__attribute__((pure)) int apply(int (*)(void)), by_name(void) __attribute__((pure));
static int state, other;
static int get(void) { return state; }
int peek(void) { return other; }
int main(void) {
    int sum = 0;
    for (int i = 1; i < 100; i++) state = i, other = 2 * i, sum += apply(get) + by_name();
    state = other = 0;
    return sum != 3 * 4950;
}";
    let build = "kempe $O -c main.c other.c; kempe main.o other.o -o main";
    holds(&[("main.c", main), ("other.c", other)], build);
}

#[test]
fn what_a_shared_library_exports_may_be_replaced() {
    let library = r#"
static int count;
const int limit = 1;
void bump(void) { count++; }
void hook(void) {}
int answer(void) { return 1; }
int down(int n) { return n ? down(n - 1) : 1; }
__attribute__((visibility("protected"))) int own(void) { return 1; }
int run(void) { count = 0; hook(); return count + answer() + limit + own(); }
"#;
    let main = "void bump(void); int run(void);
const int limit = 100;
void hook(void) { bump(); }
int answer(void) { return 10; }
int own(void) { return 1000; }
int main(void) { return run() != 112; }";
    let build = "kempe $O -fPIC -shared lib.c -o libhook.so; kempe main.c -L. -lhook -o main";
    holds(&[("lib.c", library), ("main.c", main)], build);

    let scratch = Scratch::with(&[("lib.c", library)]);
    let calls = |flags| {
        scratch.quietly(&format!("kempe -fPIC {flags} --emit ir lib.c")).contains("call @answer")
    };
    assert!(calls(""));
    assert!(!calls("-fno-semantic-interposition"));
    assert!(!calls("-fvisibility=hidden"));
}

#[test]
fn a_weak_definition_may_be_replaced() {
    let main = "static int count;
__attribute__((weak)) const int limit = 1;
void bump(void) { count++; }
__attribute__((weak)) void hook(void) {}
int main(void) { count = 0; hook(); return count + limit != 6; }";
    let strong = "void bump(void); const int limit = 5; void hook(void) { bump(); }";
    let build = "kempe $O -c main.c strong.c; kempe main.o strong.o -o main";
    holds(&[("main.c", main), ("strong.c", strong)], build);
}

#[test]
fn unknown_code_calls_what_is_exported_or_has_its_address_taken() {
    let main = "void elsewhere(void (*)(void));
static int named, pointed;
void by_name(void) { named++; }
static void by_pointer(void) { pointed++; }
int main(void) { named = pointed = 1; elsewhere(by_pointer); return named + pointed != 4; }";
    let other = "void by_name(void); void elsewhere(void (*f)(void)) { by_name(); f(); }";
    holds(
        &[("main.c", main), ("other.c", other)],
        "kempe -c other.c; kempe $O main.c other.o -o main",
    );
}

#[test]
fn exit_runs_destructors_and_handlers() {
    let main = "#include <stdlib.h>
static int first, second;
__attribute__((destructor)) static void end(void) { _Exit(first + second != 5); }
static void handler(void) { second += first; }
int main(void) { atexit(handler); first = 2, second = 1; exit(9); }";
    holds(&[("main.c", main)], "kempe $O main.c -o main");
}

#[test]
fn nothing_is_assumed_of_a_noipa_function() {
    let source = "__attribute__((noipa)) static int one(int n) { return n; }
int twice(void) { return one(1) + one(1); }";
    let ir = Scratch::with(&[("a.c", source)]).quietly("kempe --emit ir a.c");
    assert_eq!(ir.matches("call @one(i32 1)").count(), 2, "{ir}");
}

#[test]
fn main_runs_while_another_thread_waits() {
    let main = "#include <pthread.h>
#include <unistd.h>
static int done;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static void *watch(void *unused) {
    for (int seen = 0; !seen; pthread_mutex_unlock(&lock)) pthread_mutex_lock(&lock), seen = done;
    return 0;
}
int main(void) {
    pthread_t thread;
    alarm(60), pthread_create(&thread, 0, watch, 0), usleep(20000);
    pthread_mutex_lock(&lock), done = 1, pthread_mutex_unlock(&lock);
    return pthread_join(thread, 0);
}";
    holds(&[("main.c", main)], "kempe $O -pthread main.c -o main");
}
