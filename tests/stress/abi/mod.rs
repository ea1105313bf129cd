//! kempe's code and gcc's call each other through random signatures.
//!
//! One source holds a callee and a caller for each signature, and both compilers build it. Each
//! side's callers call the other side's callees, and every leaf of every value is checked.

mod types;

use std::fmt::Write;
use std::path::Path;

use fastrand::Rng;

use crate::machines::{MACHINES, Machine};
use crate::tools::{
    ARCHES, KEMPE, Verdict, execute, for_all_seeds, gcc, keep_failure, run, run_line, seeds,
};
use types::{CType, Types};

const SIGNATURES_PER_SEED: usize = 16;

/// Seeds take these in turn.
const BUILDS: [&[&str]; 3] = [&["-O0"], &["-O2"], &["-O2", "--registers=5"]];

const PRELUDE: &str = r#"#include <stdarg.h>
void check(int line, int holds);
#define CHECK(value, expected) check(__LINE__, (value) == (expected))
#ifdef __x86_64__
#define FOREIGN __attribute__((ms_abi))
#else
#define FOREIGN
#endif
#ifdef PEER
#define OURS(name) gcc_##name
#define THEIRS(name) kempe_##name
#else
#define OURS(name) kempe_##name
#define THEIRS(name) gcc_##name
#endif
"#;

const MAIN: &str = r#"#ifdef PEER
int printf(const char *, ...);
static int faults;
void check(int line, int holds) { if (!holds) faults++, printf("line %d\n", line); }
void kempe_call_all(void);
int main(void) { gcc_call_all(); kempe_call_all(); return faults != 0; }
#endif
"#;

/// A variable, with a value for each of its leaves.
struct Value {
    ty: String,
    name: String,
    leaves: Vec<(String, String)>,
}

impl Value {
    fn new(rng: &mut Rng, ty: &CType, name: String) -> Value {
        let leaf = |(path, scalar): &(String, types::Scalar)| {
            (format!("{name}{path}"), scalar.literal(rng))
        };
        Value { ty: ty.name.clone(), leaves: ty.leaves.iter().map(leaf).collect(), name }
    }

    fn declaration(&self) -> String {
        format!("{} {}", self.ty, self.name)
    }

    fn definition(&self) -> String {
        let stores = self.leaves.iter().map(|(leaf, value)| format!(" {leaf} = {value};"));
        format!("    {};{}\n", self.declaration(), stores.collect::<String>())
    }

    fn checks(&self) -> String {
        self.leaves.iter().map(|(leaf, value)| format!("    CHECK({leaf}, {value});\n")).collect()
    }
}

fn list(values: &[Value], item: impl Fn(&Value) -> String) -> String {
    values.iter().map(item).collect::<Vec<_>>().join(", ")
}

fn write_signature(text: &mut String, rng: &mut Rng, types: &Types, index: usize) {
    let count = rng.usize(1..15);
    let named = if rng.u32(..4) == 0 { rng.usize(1..=count) } else { count };
    let (floats, aggregates) = (rng.u32(..100), rng.u32(10..70));
    let mut value = |name: String, is_promoted| {
        let ty = types.pick(rng, floats, aggregates, is_promoted);
        Value::new(rng, &ty, name)
    };
    // `va_start` needs the last named parameter to be of a promoted type too.
    let first_promoted = if named < count { named - 1 } else { count };
    let args: Vec<Value> =
        (0..count).map(|at| value(format!("a{at}"), at >= first_promoted)).collect();
    let result = value("result".to_owned(), false);

    let params =
        list(&args[..named], Value::declaration) + if named < count { ", ..." } else { "" };
    let is_foreign = index % 8 == 7 && named == count && !result.ty.contains("__int128");
    let head = format!("{}{}", if is_foreign { "FOREIGN " } else { "" }, result.ty);
    _ = writeln!(text, "\n{head} THEIRS(f{index})({params});");
    _ = writeln!(text, "{head} OURS(f{index})({params}) {{");
    if named < count {
        _ = writeln!(text, "    va_list list;\n    va_start(list, a{});", named - 1);
        for arg in &args[named..] {
            _ = writeln!(text, "    {} = va_arg(list, {});", arg.declaration(), arg.ty);
        }
        *text += "    va_end(list);\n";
    }
    text.extend(args.iter().map(Value::checks));
    _ = writeln!(text, "{}    return result;\n}}", result.definition());

    _ = writeln!(text, "void OURS(call{index})(void) {{");
    text.extend(args.iter().map(Value::definition));
    let names = list(&args, |arg| arg.name.clone());
    _ = writeln!(text, "    {} = THEIRS(f{index})({names});", result.declaration());
    _ = writeln!(text, "{}}}", result.checks());
}

fn source(seed: u64, has_int128: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut text = PRELUDE.to_owned();
    let types = Types::define(&mut rng, has_int128, &mut text);
    (0..SIGNATURES_PER_SEED).for_each(|index| write_signature(&mut text, &mut rng, &types, index));
    let calls: String =
        (0..SIGNATURES_PER_SEED).map(|at| format!("    OURS(call{at})();\n")).collect();
    format!("{text}\nvoid OURS(call_all)(void) {{\n{calls}}}\n{MAIN}")
}

/// Links what gcc makes of one side with what `compiler` makes of the other, and runs that.
fn run_both_sides(folder: &Path, arch: &str, compiler: &[&str]) -> Verdict {
    let gcc = gcc(arch);
    // Optimized code relies on more of the convention, such as how narrow values are extended.
    run(folder, &[&gcc, "-O1", "-w", "-Wno-psabi", "-DPEER", "-c", "abi.c", "-o", "gcc.o"])?;
    run(folder, &[compiler, &["-w", "-c", "abi.c", "-o", "other.o"]].concat())?;
    run(folder, &[&gcc, "-static", "-Wl,--no-relax", "gcc.o", "other.o", "-o", "abi"])?;
    execute(folder, arch, "./abi").map(drop)
}

fn check(seed: u64, source: &str) -> Verdict {
    let (folder, flags) = (tempfile::tempdir().unwrap(), BUILDS[seed as usize % BUILDS.len()]);
    std::fs::write(folder.path().join("abi.c"), source).unwrap();
    for arch in ARCHES {
        let target = format!("--target={arch}-linux-gnu");
        let kempe = [&[KEMPE, &target, "--verify"], flags].concat();
        let Err(fault) = run_both_sides(folder.path(), arch, &kempe) else { continue };
        if run_both_sides(folder.path(), arch, &[&gcc(arch)]).is_ok() {
            return Err(format!("{arch} {flags:?}: {fault}"));
        }
        eprintln!("seed {seed} is left out on {arch}, where gcc fails against itself");
    }
    Ok(())
}

#[test]
fn random_signatures_agree_with_gcc() {
    for_all_seeds(seeds(9), |seed| {
        let source = source(seed, true);
        let keep = || keep_failure(&format!("abi-{seed}.c"), &source);
        check(seed, &source).map_err(|fault| format!("{}: {fault}", keep()))
    });
}

/// kempe links, since only it has a library for each machine.
fn run_on_machine(folder: &Path, machine: Machine, compiler: &str) -> Verdict {
    run_line(folder, &format!("{} -O1 -w -Wno-psabi -DPEER abi.c -o gcc.o", machine.gcc()))?;
    run_line(folder, &format!("{compiler} -w abi.c -o other.o"))?;
    run_line(folder, &format!("kempe {} -O1 gcc.o other.o -o abi", machine.kempe_flags()))?;
    run_line(folder, &format!("{} abi", machine.qemu())).map(drop)
}

#[test]
fn each_riscv_convention_agrees_with_gcc() {
    for_all_seeds(seeds(6), |seed| {
        let (folder, machine) =
            (tempfile::tempdir().unwrap(), MACHINES[seed as usize % MACHINES.len()]);
        let (folder, source) = (folder.path(), source(seed, !machine.is_32_bit()));
        std::fs::write(folder.join("abi.c"), &source).unwrap();
        let flags = ["-O0", "-O2", "-Os", "-O2 --registers=5"][seed as usize % 4];
        let kempe = format!("kempe {} {flags} --verify -c", machine.kempe_flags());
        let Err(fault) = run_on_machine(folder, machine, &kempe) else { return Ok(()) };
        let by_gcc = run_on_machine(folder, machine, &machine.gcc()).err();
        if let Some(own) = by_gcc.filter(|own| own.contains("\nline ") || own.contains("internal"))
        {
            eprintln!("seed {seed} is left out, since gcc fails against itself: {own}");
            return Ok(());
        }
        Err(format!("{}: {kempe}: {fault}", keep_failure(&format!("abi-{seed}.c"), &source)))
    });
}
