//! Names what a decision is about, in the words of the source.
//!
//! One expression may become several instructions, as `a[i]` does, which all have its span. The
//! kind of operation tells whether a decision concerns the whole of it.

use super::Writer;
use crate::explain::text::quoted;
use crate::ir::decision::Operation;
use crate::ir::{Inst, Op};
use crate::source::Span;

/// What may stand before the `=` of an assignment.
const OPERATORS: [char; 10] = ['+', '-', '*', '/', '%', '&', '|', '^', '<', '>'];

pub struct Subject {
    pub phrase: String,
    pub is_whole: bool,
}

impl<'e> Writer<'e> {
    /// The instructions that the source at `span` became, as written.
    pub fn insts_of(&self, span: Span) -> impl Iterator<Item = &'e Inst> {
        let (spots, blocks) = (self.spots.get(&span), &self.study.function.blocks);
        spots.into_iter().flatten().map(move |&(block, index)| &blocks[block].insts[index])
    }

    /// The source variable that `inst` assigns.
    pub fn assigned(&self, inst: &Inst) -> Option<&'e str> {
        let Writer { study, .. } = *self;
        let dest = inst.dest.filter(|&dest| study.function.vars[dest].local.is_some())?;
        Some(study.notation.var(dest))
    }

    pub fn quote(&self, span: Span) -> String {
        quoted(self.study.case.text.snippet(span))
    }

    /// Passes also make code of their own, under the span of what it serves.
    pub fn is_written(&self, span: Span, operation: Operation) -> bool {
        self.insts_of(span).any(|inst| inst.dest.is_some() && Operation::of(&inst.op) == operation)
    }

    pub fn subject(&self, span: Span, operation: Operation) -> Subject {
        let computes = |inst: &&Inst| inst.dest.is_some() && !matches!(inst.op, Op::Copy { .. });
        let steps: Vec<&Inst> = self.insts_of(span).filter(computes).collect();
        let is = |inst: &Inst, operation| Operation::of(&inst.op) == operation;
        let main = steps.iter().rfind(|inst| !is(inst, Operation::Convert)).or(steps.last());
        let alike: Vec<_> = steps.iter().filter(|inst| is(inst, operation)).collect();
        let part = |phrase| Subject { phrase, is_whole: false };
        let source = self.study.case.text.snippet(span);
        let is_element = source.ends_with(']') && !source.contains(['&', '=']);
        match (main, &alike[..]) {
            // A conversion that C makes without a cast has the span of its operand.
            (Some(main), _) if is(main, Operation::Convert) && !source.starts_with('(') => {
                part(format!("the conversion of `{source}`"))
            }
            (Some(main), _) if is(main, Operation::Address) && is_element => {
                part(format!("the address of `{source}`"))
            }
            (Some(main), [only]) if is(main, operation) || operation == Operation::Load => {
                Subject { phrase: quoted(self.expression(span, only)), is_whole: true }
            }
            (Some(main), _) if is(main, Operation::Load) && operation != Operation::Load => {
                part(format!("the address of {}", quoted(self.expression(span, main))))
            }
            _ if operation == Operation::Convert => {
                part(format!("a conversion in {}", self.quote(span)))
            }
            // The code of a macro may have the span of an argument.
            _ if operation == Operation::Load && is_name(&source) => {
                part(format!("a value behind `{source}`"))
            }
            _ if operation == Operation::Load => part(format!("a value in `{source}`")),
            _ => part(format!("part of {}", self.quote(span))),
        }
    }

    /// The left side of the assignment at `span`, or the operand of its `++` or `--`.
    pub fn target(&self, span: Span) -> Option<String> {
        let source = self.study.case.text.snippet(span);
        let stepped = source.trim_matches(['+', '-']);
        let left = match source.split_once('=') {
            Some((left, right)) if !right.starts_with('=') => left.trim_end_matches(OPERATORS),
            None if stepped.len() + 2 == source.len() => stepped,
            _ => return None,
        };
        let is_whole = left.matches(['(', '[']).count() == left.matches([')', ']']).count();
        (is_whole && !left.contains("...")).then(|| quoted(left.trim()))
    }

    /// The source of what `inst` computes. The last step of an assignment has the span of all of it.
    fn expression(&self, span: Span, inst: &Inst) -> String {
        let source = self.study.case.text.snippet(span);
        let assigns = |inst: &Inst| self.assigned(inst).is_some() || inst.dest.is_none();
        if !self.insts_of(span).any(assigns) {
            return unparenthesized(&source).to_owned();
        }
        let is_load = matches!(inst.op, Op::Load { .. });
        let Some((left, right)) = source.split_once('=') else {
            let stepped = source.trim_matches(['+', '-']);
            let sign = if source.starts_with("++") || source.ends_with("++") { '+' } else { '-' };
            return match (stepped.len() + 2 == source.len(), is_load) {
                (true, true) => stepped.to_owned(),
                (true, false) => format!("{stepped} {sign} 1"),
                (false, _) => self.study.notation.op(&inst.op),
            };
        };
        let target = left.trim_end_matches(OPERATORS);
        match (&left[target.len()..], right.trim()) {
            ("", value) => value.to_owned(),
            _ if is_load => target.trim().to_owned(),
            (operator, value) if value.contains(' ') => {
                format!("{} {operator} ({value})", target.trim())
            }
            (operator, value) => format!("{} {operator} {value}", target.trim()),
        }
    }
}

fn is_name(source: &str) -> bool {
    source.chars().all(|it| it.is_alphanumeric() || it == '_')
}

fn unparenthesized(source: &str) -> &str {
    let inner = source.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
    inner.filter(|it| !it.contains(['(', ')'])).unwrap_or(source)
}
