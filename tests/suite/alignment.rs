//! RISC-V code makes no misaligned access that the source does not ask for.

use crate::support::Scratch;

/// Nothing in these functions is known to be aligned, but for the stack.
const UNALIGNED: &str = r#"
#include <string.h>
struct __attribute__((packed)) record {
    char tag; short half; int word; long wide; float single; double real;
    unsigned bits : 27; volatile int shared; int list[3]; struct pair { long a, b; } pair;
};
struct text { char bytes[14]; };
typedef long loose __attribute__((aligned(1)));
struct pair make(void);
void take(struct pair, struct text);
double read(struct record *r, int i) {
    return r->half + r->word + r->wide + r->single + r->real + r->bits + r->shared + r->list[i];
}
void write(struct record *r, long n, double x) {
    r->half = r->word = r->wide = r->bits = r->shared = n;
    r->single = r->real = x;
    r->list[n & 1] = 0x12345678;
}
void loop(struct record *r, int n) { for (int i = 0; i < n; i++) r->wide += i * i; }
void pass(struct record *r, struct text *t) { take(r->pair, *t); }
void receive(struct record *r) { r->pair = make(); }
struct text give(struct text *t) { return *t; }
long peek(const void *p) { long n; memcpy(&n, p, 8); return n; }
void poke(void *p, int n) { memcpy(p, &n, 4); }
void move(char *to, char *from) { memmove(to, from, 4); memset(to + 9, 0, 16); }
long named(loose *p) { return p[1]++; }
int overflows(struct record *r, int n) { return __builtin_add_overflow(n, n, &r->word); }
"#;

/// The loads and stores of more than a byte that do not go by the stack pointer.
fn wide_accesses(listing: &str) -> Vec<&str> {
    let is_wide = |line: &&str| {
        let mnemonic = line.split_whitespace().next().unwrap_or("");
        "lh lhu lw lwu ld sh sw sd flw fld fsw fsd".split(' ').any(|it| it == mnemonic)
    };
    listing
        .lines()
        .filter(is_wide)
        .filter(|it| it.ends_with(')') && !it.ends_with("(sp)"))
        .collect()
}

#[test]
fn what_may_be_misaligned_is_accessed_by_bytes() {
    let scratch = Scratch::with(&[("a.c", UNALIGNED)]);
    let listing =
        |flags| scratch.quietly(&format!("kempe --target riscv64 -w {flags} -S a.c -o -"));
    for flags in ["-O0", "-O1", "-O2", "-mno-strict-align -mstrict-align"] {
        assert_eq!(wide_accesses(&listing(flags)), [""; 0], "{flags}");
    }
    assert!(!listing("-mno-strict-align").contains("lbu"));
}

#[test]
fn what_is_aligned_is_accessed_whole() {
    let source = "#include <string.h>
struct __attribute__((packed, aligned(8))) fine { long a; int b; short c; };
long get(struct fine *f, long *p) { return f->a + f->b + f->c + *p; }
static long table[4];
void set(int i, long n) { table[i] = n; }
int half(void) { int n; memcpy(&n, (char *)table + 4, 4); return n; }
float pun(int n) { float x; memcpy(&x, &n, 4); return x; }";
    let listing = Scratch::with(&[("a.c", source)]).quietly("kempe --target riscv64 -S a.c -o -");
    assert!(!listing.contains("lbu") && !listing.contains("sb "), "{listing}");
}

#[test]
fn ir_without_alignments_promises_none() {
    let ir = "kir 1
function @any(%p: i64) -> i32 {\n%v = load.i32 [%p]\nreturn %v\n}
function @stated(%p: i64) -> i64 {\n%v = load.i64 [%p] align 8\nreturn %v\n}
function @device(%p: i64) {\nstore.i16 [%p], 1 volatile\nreturn\n}";
    let listing = Scratch::with(&[("a.kir", ir)]).quietly("kempe --target riscv64 -S a.kir -o -");
    let wide: Vec<_> = wide_accesses(&listing).iter().map(|it| &it.trim()[..2]).collect();
    assert_eq!(wide, ["ld", "sh"], "{listing}");
}
