//! No pass moves, merges or deletes an access across an ordering that forbids it.
//!
//! Each case is one that its pass rewrites as long as nothing stands in the place of `BARRIER`.

use super::{lines, optimized};
use crate::ir::text::parse_for_test;
use crate::ir::{Arch, Module};

const BARRIERS: [&str; 7] = [
    "%flag = atomic_load.i32 [@flag] seq_cst",
    "atomic_store.i32 [@flag], 1 seq_cst",
    "%flag = atomic_add.i32 [@flag], 1 acq_rel",
    "%flag = atomic_cas.i32 [@flag], 0, 1 seq_cst",
    "fence seq_cst",
    "asm \"\" volatile () clobbers(\"memory\")",
    "call @unlock()",
];

/// No pointer leads to `@shared`, so only the function that another thread may run exposes it.
const PRELUDE: &str = "kir 1
data @shared internal align 4 { i32 0 }
data @flag internal align 4 { i32 0 }
function @other_thread(%new: i32) -> i32 {
    %old = load.i32 [@shared]
    store.i32 [@shared], %new
    return %old
}
function @unlock() internal no_inline {
    atomic_store.i32 [@flag], 0 release
    return
}
function @case(%p: i64, %n: i32) -> i32 {
    %a = copy.i32 0
    %i = copy.i32 0
";

const NEXT: &str =
    "%i = add.i32 %i, 1 no_overflow; branch ne.i32 %i, 1000, top, end; end:; return %a";

/// The passes, and the body with `;` between its lines.
const CASES: [(&str, &str); 12] = [
    (
        "cse",
        "%a = load.i32 [@shared]; BARRIER; %b = load.i32 [@shared]; %a = add.i32 %a, %b; return %a",
    ),
    (
        "ssa cse",
        "%a = load.i32 [@shared]; BARRIER; %b = load.i32 [@shared]; %a = add.i32 %a, %b; return %a",
    ),
    ("ssa cse", "store.i32 [%p], 1; BARRIER; %a = load.i32 [%p]; return %a"),
    ("ssa cse", "%a = load.i32 [@shared]; jump top; top:; BARRIER; %a = load.i32 [@shared]; NEXT"),
    ("ssa dead-stores", "store.i32 [@shared], 1; BARRIER; store.i32 [@shared], 2; return 0"),
    ("ssa dead-stores", "store.i32 [%p], 1; BARRIER; store.i32 [%p], 2; return 0"),
    ("ssa licm", "jump top; top:; %a = load.i32 [@shared]; BARRIER; NEXT"),
    ("ssa licm", "jump top; top:; store.i32 [@shared], %i; BARRIER; NEXT"),
    (
        "ssa sink",
        "%a = load.i32 [@shared]; BARRIER; branch eq.i32 %n, 0, use, end; use:; return %a; end:; return 0",
    ),
    (
        "ssa simplify bulk-memory",
        "jump top; top:; store.i32 [%p], 0 align 4; %p = ptradd.i64 %p, 4; BARRIER; NEXT",
    ),
    (
        "ssa simplify carry",
        "jump top; top:; %a = load.i32 [%p]; %p = ptradd.i64 %p, 4; store.i32 [%p], %a; BARRIER; NEXT",
    ),
    ("ssa simplify closed-form", "jump top; top:; BARRIER; NEXT"),
];

/// The plain accesses and the branches of the case, and which of them are in a loop.
fn trace(module: &Module) -> Vec<(&'static str, bool)> {
    let function = module.functions.iter().find(|it| module.name(it.symbol) == "case").unwrap();
    let kind = |(line, in_loop): (String, bool)| {
        let kinds = [" load.", " store.", " branch "];
        kinds.into_iter().find(|kind| line.contains(kind)).map(|kind| (kind, in_loop))
    };
    lines(module, function).into_iter().filter_map(kind).collect()
}

#[test]
fn every_pass_stops_at_every_barrier() {
    for (passes, body) in CASES {
        let is_kept = |barrier| {
            let body = body.replace("NEXT", NEXT).replace("; ", "\n").replace("BARRIER", barrier);
            let text = format!("{PRELUDE}{body}\n}}\n");
            let written = parse_for_test(&text).on(Arch::Riscv);
            trace(&written) == trace(&optimized(&text, &format!("riscv64 control-flow {passes}")))
        };
        assert!(!is_kept(""), "`{passes}` has nothing to do in `{body}`");
        for barrier in BARRIERS {
            assert!(is_kept(barrier), "`{passes}` crosses `{barrier}` in `{body}`");
        }
    }
}
