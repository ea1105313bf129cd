//! Runs the `.kir` files of this folder.
//!
//! `; run: ARCH PASS...` names the passes for the functions after it. Each `; has N: TEXT` before
//! a function says how many lines of the result hold that text; `; in loops N: TEXT` counts only
//! the blocks of loops.

mod barriers;

use std::fs;
use std::path::Path;

use super::pipeline::{self, Step};
use super::{Library, Options, arguments, run_callees_first};
use crate::analysis::{Cfg, Dominators, Loops};
use crate::ir::text::{Printer, parse_for_test};
use crate::ir::{Arch, Function, Level, Module, Observer};

fn optimized(text: &str, run: &str) -> Module {
    let mut words = run.split_whitespace();
    let arch = if words.next() == Some("x86_64") { Arch::X86_64 } else { Arch::Riscv };
    let find = |name| pipeline::passes().into_iter().find(|pass| pass.name == name).expect(name);
    let steps: Vec<Step> =
        words.filter(|&it| it != arguments::NAME).map(|name| Step::Run(find(name))).collect();
    let mut module = parse_for_test(text).on(arch);
    let options = Options {
        level: Level::O2,
        whole_program: false,
        has_library: true,
        code: Default::default(),
    };
    let observer = Observer { verify: true, ..Observer::default() };
    if run.contains(arguments::NAME) {
        arguments::run(&mut module, false, &observer);
    }
    let library = Library::declare(&mut module);
    run_callees_first(&steps, &mut module, &options, library, &observer);
    module
}

/// The lines of a function's body, each with whether it is in a loop.
fn lines(module: &Module, function: &Function) -> Vec<(String, bool)> {
    let cfg = Cfg::of(function);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let (mut blocks, mut in_loop) = (function.blocks.ids(), false);
    let text = Printer::new(module, function).listing().text;
    let body = text.lines().skip(1).map(|line| {
        if line.starts_with('b') {
            in_loop = blocks.next().is_some_and(|id| loops.depth(id) > 0);
        }
        (line.to_owned(), in_loop)
    });
    body.collect()
}

fn check(path: &Path, faults: &mut Vec<String>) {
    let text = fs::read_to_string(path).unwrap();
    let (mut module, mut expectations) = (None, Vec::new());
    for line in text.lines() {
        if let Some(run) = line.strip_prefix("; run: ") {
            module = Some(optimized(&text, run));
        } else if let Some(rest) = line.strip_prefix("; has ").or(line.strip_prefix("; in loops "))
        {
            let (count, needle) = rest.split_once(": ").expect(line);
            expectations.push((line, count.parse::<usize>().expect(line), needle));
        } else if let Some((name, _)) =
            line.strip_prefix("function @").and_then(|it| it.split_once('('))
        {
            let module = module.as_ref().expect("a file starts with `; run:`");
            let function =
                module.functions.iter().find(|it| module.name(it.symbol) == name).unwrap();
            let lines = lines(module, function);
            for (directive, count, needle) in expectations.drain(..) {
                let counts = |(line, in_loop): &&(String, bool)| {
                    line.contains(needle) && (*in_loop || directive.starts_with("; has"))
                };
                if lines.iter().filter(counts).count() != count {
                    faults.push(format!(
                        "{}: `{directive}` fails on\n{}",
                        path.display(),
                        Printer::new(module, function).listing().text
                    ));
                }
            }
        }
    }
}

#[test]
fn each_pass_fires_where_it_should_and_nowhere_else() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("compiler/opt/tests");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let (mut faults, mut runs) = (Vec::new(), String::new());
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "kir")) {
        check(&path, &mut faults);
        runs.extend(
            fs::read_to_string(path)
                .unwrap()
                .lines()
                .filter(|it| it.starts_with("; run:"))
                .flat_map(|it| [it, " "]),
        );
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    for name in pipeline::passes().iter().map(|pass| pass.name).chain([arguments::NAME]) {
        assert!(runs.split(' ').any(|word| word == name), "no file runs `{name}`");
    }
}
