//! What `--line` says: each marked line of `tests/explain/remarks.c`, and the reasons for spills.

use std::collections::BTreeSet;
use std::fs;

use kempe::explain::{Action, Format, Remark};
use kempe::{Input, Level, Target};

use super::{TARGETS, explain, options};
use crate::support::repository;

/// A comment `LEVELS KIND: TEXT` or `LEVELS no KIND`, and the line of code above it. The
/// levels may end in `/PROCESSOR`.
struct Mark<'a> {
    line: u32,
    levels: &'a str,
    kind: &'a str,
    text: Option<&'a str>,
}

fn marks(source: &str) -> Vec<Mark<'_>> {
    let (mut marks, mut line) = (Vec::new(), 0);
    for (number, text) in (1..).zip(source.lines()) {
        let Some((levels, rest)) =
            text.trim().strip_prefix("// ").and_then(|it| it.split_once(' '))
        else {
            line = number;
            continue;
        };
        marks.push(match rest.split_once(": ") {
            Some((kind, text)) => Mark { line, levels, kind, text: Some(text) },
            None => Mark { line, levels, kind: rest.strip_prefix("no ").unwrap(), text: None },
        });
    }
    marks
}

impl Mark<'_> {
    fn holds(&self, remarks: &[Remark]) -> bool {
        let mut alike = remarks.iter().filter(|it| it.kind == self.kind);
        match self.text {
            Some(text) => alike.any(|it| it.message.contains(text)),
            None => alike.next().is_none(),
        }
    }
}

#[test]
fn remarks_match_their_marks() {
    let path = repository("tests/explain/remarks.c");
    let (source, input) = (fs::read_to_string(&path).unwrap(), Input::file(path));
    let (marks, mut faults) = (marks(&source), Vec::new());
    for (target, level) in TARGETS
        .into_iter()
        .chain([Target::Riscv32])
        .flat_map(|it| [Level::O0, Level::O1, Level::O2].map(|level| (it, level)))
    {
        // A page has every line in full detail.
        let answer = explain(&input, &options(target, level), |it| it.format = Format::Html);
        let applies = |mark: &&Mark| {
            let (levels, processor) = mark.levels.split_once('/').unwrap_or((mark.levels, ""));
            levels.contains(&answer.level.to_string())
                && match processor {
                    "" => TARGETS.contains(&target),
                    _ => target.processor() == processor,
                }
        };
        for mark in marks.iter().filter(applies) {
            let mut remarks = answer.remarks.clone();
            remarks.retain(|it| it.line == mark.line);
            if !mark.holds(&remarks) {
                let said: Vec<_> = remarks.iter().map(|it| (it.kind, &it.message)).collect();
                let Mark { line, kind, text, .. } = mark;
                faults.push(format!("{target} {level:?}, line {line}, {kind} {text:?}: {said:?}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_manual_lists_the_kinds_that_are_marked() {
    let source = fs::read_to_string(repository("tests/explain/remarks.c")).unwrap();
    let marked: BTreeSet<&str> = marks(&source).iter().map(|it| it.kind).collect();
    let manual = fs::read_to_string(repository("docs/explain.md")).unwrap();
    let rows = manual.lines().skip_while(|line| !line.starts_with("| kind |")).skip(2);
    let cells = rows.map_while(|row| row.split('|').nth(1));
    let listed: BTreeSet<&str> = cells.flat_map(|it| it.split('`').skip(1).step_by(2)).collect();
    assert_eq!(listed, marked);
}

#[test]
fn one_line_gets_what_the_page_has_for_it() {
    let input = Input::file(repository("examples/analyses.c"));
    let options = options(Target::Riscv64, Level::O2);
    let all = explain(&input, &options, |it| it.format = Format::Html).remarks;
    for line in (9..=51).step_by(2) {
        let expected: Vec<_> = all.iter().filter(|it| it.line == line).cloned().collect();
        assert_eq!(explain(&input, &options, |it| it.line = Some(line)).remarks, expected);
    }
}

#[test]
fn few_registers_give_spills_with_reasons_and_a_proper_colouring() {
    let input = Input::file(repository("examples/analyses.c"));
    for (target, limit) in TARGETS.into_iter().flat_map(|it| [(it, None), (it, 4.try_into().ok())])
    {
        let mut options = options(target, Level::O1);
        options.registers = limit;
        let mut answer = explain(&input, &options, |it| it.function = Some("horner".to_owned()));
        let registers = answer.functions.remove(0).registers.unwrap();

        assert!(!registers.edges.is_empty());
        for &[a, b] in &registers.edges {
            assert_ne!(registers.nodes[a].register, registers.nodes[b].register);
        }
        let steps = |action| registers.steps.iter().filter(|it| it.action == action).count();
        assert_eq!(steps(Action::Select), steps(Action::Simplify));
        assert_eq!(steps(Action::Select) + steps(Action::Coalesce), registers.nodes.len());

        let spill =
            |name| registers.values.iter().find(|it| it.name == name).unwrap().spill.clone();
        let bias = registers.variables.iter().find(|it| it.name == "bias").unwrap();
        assert_eq!(bias.locations.iter().any(|it| it.starts_with("slot")), limit.is_some());
        if limit.is_some() {
            assert_eq!(registers.integer.len(), 4);
            assert!(spill("bias").unwrap().contains("the loop on line 48 is short of registers"));
            let mut reasons = registers.values.iter().filter_map(|it| it.spill.as_ref());
            assert!(reasons.any(|it| it.contains("values are live on line 49 for 4 registers")));
        } else {
            assert_eq!(steps(Action::Spill), 0);
        }
    }
}
