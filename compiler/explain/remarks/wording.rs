//! Each remark of a pass, as a sentence.

use super::blame::Charge;
use super::lives::Dead;
use super::subjects::Subject;
use super::{Ruling, Sentence, Writer, say};
use crate::arch::tuning::Kind;
use crate::explain::notation::constant;
use crate::explain::text::{count, list, quoted};
use crate::ir::decision::{
    Culprit, CulpritKind, Decision, InlineReason, NoInlineReason, Operation, PassRemark, Place,
};
use crate::ir::{Level, Op, Operand, Origin, Param, Type};
use crate::source::Span;

impl Writer<'_> {
    pub fn value(&self, ty: Type, value: Operand) -> String {
        match value {
            Operand::Const(bits) => constant(ty, bits),
            Operand::Global(symbol, _) => {
                format!("an address in `{}`", self.study.case.name(symbol))
            }
            Operand::Slot(..) | Operand::Var(_) => "an address in the frame".to_owned(),
        }
    }

    pub fn dead(&self, Dead { cause, related }: &Dead, removal: Option<&Decision>) -> Sentence {
        let sentence = match removal.map(|decision| &decision.remark) {
            Some(PassRemark::RemovedAssignment { effect_stays: true, .. }) => say(
                "removed",
                format!("the call stays for its effect, but its result is dropped because {cause}"),
            ),
            Some(_) => say("removed", format!("the assignment was removed because {cause}")),
            None if self.study.case.evidence.level == Level::O0 => {
                say("dead", format!("-O0 removes nothing, but after the assignment {cause}"))
            }
            None => say("dead", format!("after the assignment {cause}")),
        };
        sentence.citing(related.iter().copied())
    }

    pub fn folded(
        &self,
        ruling: Ruling,
        operation: Operation,
        values: &[String],
    ) -> Option<Sentence> {
        let span = ruling.decision.origin.span;
        let subject = Some(self.subject(span, operation)).filter(|it| it.is_whole)?.phrase;
        let is_left = self.insts_of(span).count() == 1 && self.is_left(ruling);
        Some(say(
            "folded",
            match values {
                [value] if is_left => format!("a copy of {subject} was folded to {value}"),
                [value] => format!("{subject} was folded to {value}"),
                _ => format!("the copies of {subject} were folded to {}", list(values)),
            },
        ))
    }

    fn place(&self, place: &Place, span: Span) -> String {
        match place {
            Place::Global(global) => quoted(self.study.case.name(*global)),
            Place::Local(Some(name)) => quoted(name),
            Place::Local(None) => "a temporary".to_owned(),
            Place::ThroughPointer => format!("the memory in {}", self.quote(span)),
        }
    }

    pub fn sentence(&self, ruling: Ruling) -> Option<Sentence> {
        let (span, case) = (ruling.decision.origin.span, self.study.case);
        let subject = |operation| self.subject(span, operation).phrase;
        let written = |operation| self.is_written(span, operation).then(|| subject(operation));
        let is_left = self.is_left(ruling);
        let blamed = |kind, what: &str, place, culprit| {
            let (reason, related) = self.blame(&self.charge(ruling, place, culprit));
            say(kind, format!("{} {what} because {reason}", subject(Operation::Load)))
                .citing(related)
        };
        Some(match ruling.decision.remark {
            PassRemark::Allocated(_) | PassRemark::InlinedCalls(_) | PassRemark::Folded { .. } => {
                return None;
            }
            PassRemark::GaveUp { what, limit } => {
                say("gave-up", format!("the pass gave up precision: more than {limit} {what}"))
            }
            PassRemark::NotOptimized => say(
                "gave-up",
                "the function is not optimized, because `setjmp` may return twice in it",
            ),
            PassRemark::RemovedAssignment { effect_stays, .. } if effect_stays == is_left => {
                self.removed_assignment(span, effect_stays)?
            }
            PassRemark::Propagated if self.meets_no_other_value(span) => {
                self.removed_assignment(span, false).filter(|it| it.kind == "propagated")?
            }
            PassRemark::RemovedStore { ref place } if !is_left => {
                let place = self.target(span).unwrap_or_else(|| self.place(place, span));
                say(
                    "removed",
                    format!("the store to {place} was removed: nothing reads what it stores"),
                )
            }
            PassRemark::RemovedUnreachable if !is_left => {
                say("removed", "code here was removed: no path leads to it")
            }
            PassRemark::RemovedAssignment { .. }
            | PassRemark::Propagated
            | PassRemark::RemovedStore { .. }
            | PassRemark::RemovedUnreachable
            | PassRemark::SplitIntoScalars { place: Place::Local(None), .. } => {
                return None;
            }
            PassRemark::FoldedBranch => {
                let branch = if is_left { "a copy of the branch" } else { "the branch" };
                say(
                    "folded",
                    format!("{branch} on {} was removed: its outcome is known", self.quote(span)),
                )
            }
            PassRemark::Reused { operation, ref from, is_partial } => {
                self.reused(ruling, operation, from, is_partial)?
            }
            PassRemark::LoadedAgain { ref place, culprit } => {
                blamed("loaded-again", "is loaded again", place, culprit)
            }
            PassRemark::NotHoisted { ref place, culprit } => {
                blamed("not-hoisted", "is loaded in every round of the loop", place, culprit)
            }
            PassRemark::Inlined { callee, reason } => {
                let (callee, reason) = (case.name(callee), inline_reason(reason));
                say("inlined", format!("the call of `{callee}` was inlined because {reason}"))
            }
            PassRemark::NotInlined { callee, reason } => {
                let (callee, reason) = (case.name(callee), no_inline_reason(reason));
                say(
                    "not-inlined",
                    format!("the call of `{callee}` was not inlined because {reason}"),
                )
            }
            PassRemark::SplitIntoScalars { ref place, parts } => {
                let (place, parts) = (self.place(place, span), count(parts, "variable"));
                say("split", format!("{place} needs no memory: it became {parts}"))
            }
            PassRemark::Threaded => say(
                "threaded",
                format!("paths on which {} is already decided skip the test", self.quote(span)),
            ),
            PassRemark::Hoisted { operation } => {
                say("hoisted", format!("{} is computed once, before the loop", written(operation)?))
            }
            PassRemark::NotHoistedMayTrap => {
                let reason = "it might trap where it would not have run";
                say(
                    "not-hoisted",
                    format!("{} stays in the loop because {reason}", self.quote(span)),
                )
            }
            PassRemark::Promoted { ref place } => {
                let place = self.target(span).unwrap_or_else(|| self.place(place, span));
                say(
                    "promoted",
                    format!("{place} is held in a variable through the loop, and stored after it"),
                )
            }
            PassRemark::Sunk => {
                say("sunk", format!("{} moved down to the paths that use it", self.quote(span)))
            }
            PassRemark::Unswitched => say(
                "unswitched",
                format!(
                    "{} is tested once, and chooses between two copies of the loop",
                    self.quote(span)
                ),
            ),
            PassRemark::Carried => say(
                "reused",
                format!(
                    "{} is not loaded: it is what an earlier round of the loop stored",
                    subject(Operation::Load)
                ),
            ),
            PassRemark::Reassociated => say(
                "reassociated",
                format!(
                    "the operands of {} join in the order in which they are ready",
                    self.quote(span)
                ),
            ),
            PassRemark::Accumulators(parts) => say(
                "reassociated",
                format!(
                    "{} is gathered in {parts} parts, which join after the loop",
                    self.quote(span)
                ),
            ),
            PassRemark::Overlapped { checks: 0 } => {
                say("unrolled", "the copies of the loop's body overlap: all load before any stores")
            }
            PassRemark::Overlapped { checks } => say(
                "unrolled",
                format!(
                    "the copies of the loop's body overlap, unless {} of addresses before it {} that they must not",
                    count(checks, "test"),
                    if checks == 1 { "finds" } else { "find" }
                ),
            ),
            PassRemark::Stalls { kind, cycles } => {
                let what = match kind {
                    Kind::Load => "the load",
                    Kind::Multiply => "the product",
                    _ if kind.is_division() => "the division",
                    _ if kind.is_float() => "the floating-point result",
                    _ => "the result",
                };
                let (wait, source) = (count(cycles as usize, "cycle"), self.quote(span));
                say("stall", format!("the core waits {wait} for {what} in {source}"))
            }
            PassRemark::Rotated => {
                say("rotated", "the loop tests once before it starts, and then at its bottom")
            }
            PassRemark::Unrolled { copies, fully: true } => say(
                "unrolled",
                format!("the loop was unrolled fully: it runs {}", count(copies, "time")),
            ),
            PassRemark::Unrolled { copies, fully: false } => say(
                "unrolled",
                format!("the loop was unrolled: each round does the work of {copies}"),
            ),
            PassRemark::StrengthReduced { operation: Operation::Convert } => {
                let subject = written(Operation::Convert)?;
                say("strength-reduced", format!("{subject} went: the loop counts in 64 bits"))
            }
            PassRemark::StrengthReduced { operation } => {
                let subject = written(operation)?;
                say(
                    "strength-reduced",
                    format!("{subject} is found by adding a step in each round"),
                )
            }
            PassRemark::ReplacedExitTest => say(
                "strength-reduced",
                "the loop tests another induction variable, so its counter can go",
            ),
            PassRemark::ExpandedDivision => {
                let subject = subject(Operation::Arithmetic);
                say(
                    "strength-reduced",
                    format!("{subject} multiplies and shifts in place of dividing"),
                )
            }
            PassRemark::RemovedLoop => {
                say("removed", "the loop was removed: its result is computed directly")
            }
            PassRemark::CalledRoutine(routine) => {
                let name = self.study.case.evidence.optimized.name(routine);
                say(
                    "routine",
                    format!("the machine has no instruction for this, so it calls `{name}`"),
                )
            }
            PassRemark::BecameCall { is_copy: true } => {
                say("bulk-memory", "the loop only copies memory, so a long one calls `memcpy`")
            }
            PassRemark::BecameCall { is_copy: false } => {
                say("bulk-memory", "the loop only fills memory, so a long one calls `memset`")
            }
            PassRemark::ConstantArgument { ref name, ty, value } => {
                let (name, value) = (name.as_ref()?, self.value(ty, value));
                say("folded", format!("`{name}` is no longer passed: it is {value} in every call"))
            }
            PassRemark::MergedTests => {
                say("folded", "two tests of one value became one test of an interval")
            }
            PassRemark::BecameSelect => say(
                "selected",
                format!("the branch on {} became a choice between two values", self.quote(span)),
            ),
            PassRemark::TailCall { is_loop: true } => {
                say("tail-call", "the recursive call became a loop")
            }
            PassRemark::TailCall { is_loop: false } => {
                // The back end keeps the call if its arguments need the stack.
                self.index.tail_calls.get(&(ruling.decision.function, ruling.decision.origin))?;
                say("tail-call", "the call is the last thing done, so it became a jump")
            }
        })
    }

    /// A copy whose value may meet another at a join comes back as a move, so it is not truly gone.
    fn meets_no_other_value(&self, span: Span) -> bool {
        let last = self.spots.get(&span).and_then(|spots| spots.last());
        last.is_some_and(|&(block, index)| {
            let Some(dest) = self.study.function.blocks[block].insts[index].dest else {
                return false;
            };
            let all = &self.assignments[dest];
            let next = all.get(all.partition_point(|&it| it <= (block, index)));
            let is_param = self.study.function.params.contains(&Param::Scalar(dest));
            (all.len() == 1 && !is_param) || next.is_some_and(|it| it.0 == block)
        })
    }

    /// For an assignment that is live as written. Temporaries go without a word.
    fn removed_assignment(&self, span: Span, effect_stays: bool) -> Option<Sentence> {
        let last = self.insts_of(span).last()?;
        Some(match (self.assigned(last), &last.op) {
            (Some(_), Op::Copy { value: Operand::Var(from), .. })
                if self.study.function.vars[*from].local.is_none() =>
            {
                return None;
            }
            (Some(variable), &Op::Copy { ty, value }) => {
                let value = self.study.notation.operand(value, ty);
                say(
                    "propagated",
                    format!(
                        "the assignment was removed: the uses of `{variable}` take `{value}` directly"
                    ),
                )
            }
            (Some(variable), _) => {
                let what = if effect_stays {
                    "the call's result is dropped"
                } else {
                    "the assignment was removed"
                };
                say(
                    "removed",
                    format!("{what} because `{variable}` is dead once its uses are optimized"),
                )
            }
            (None, Op::Call(_)) if !effect_stays => {
                let reason = "it has no effect, and its result is not needed";
                say("removed", format!("{} was removed because {reason}", self.quote(span)))
            }
            _ => return None,
        })
    }

    fn reused(
        &self,
        ruling: Ruling,
        operation: Operation,
        from: &[Origin],
        is_partial: bool,
    ) -> Option<Sentence> {
        let (span, text) = (ruling.decision.origin.span, &self.study.case.text);
        let mut related: Vec<Span> = from.iter().map(|origin| origin.span).collect();
        related.sort_unstable();
        let Subject { phrase: subject, is_whole } = self.subject(span, operation);
        if from.is_empty() {
            return Some(say("reused", format!("{subject} was reused from far above")));
        }
        // Reuse among the copies that other passes made says nothing about the source.
        if related.iter().all(|&earlier| earlier == span) {
            return None;
        }
        let is_near = related.iter().all(|&earlier| text.line(earlier) == text.line(span));
        if (is_near && !is_whole) || !self.is_written(span, operation) {
            return None;
        }
        let is_store = |origin: &&Origin| {
            operation == Operation::Load && self.index.stores.contains(&origin.span)
        };
        let charge = |&origin: &Origin| {
            self.charge(
                ruling,
                &Place::ThroughPointer,
                Culprit { origin, kind: CulpritKind::Store },
            )
        };
        let stores: Vec<Charge> = from.iter().filter(is_store).map(charge).collect();
        let message = if let Some(charge) =
            stores.iter().find(|it| !it.inlined.is_empty() && !is_partial)
        {
            let (reason, spans) = self.blame(charge);
            related.extend(spans);
            format!(
                "{subject} is not loaded again, although {reason}: the stored value is forwarded"
            )
        } else {
            let source =
                if is_near { "this same line".to_owned() } else { text.places(related.clone()) };
            let detail = match (is_partial, stores.is_empty()) {
                (true, _) => ", and is now evaluated on the one path that lacked it",
                (false, false) => ": the stored value is forwarded, so nothing is loaded",
                (false, true) => "",
            };
            format!("{subject} was reused from {source}{detail}")
        };
        Some(say("reused", message).citing(related))
    }
}

fn inline_reason(reason: InlineReason) -> String {
    match reason {
        InlineReason::Demanded => "it is marked `always_inline`".to_owned(),
        InlineReason::Recursion => "it is small, and a few levels can share a frame".to_owned(),
        InlineReason::OnlyCall => "this is its only call".to_owned(),
        InlineReason::Small { size, limit } => {
            format!("it is small: {}, and the limit here is {limit}", count(size, "instruction"))
        }
    }
}

fn no_inline_reason(reason: NoInlineReason) -> String {
    match reason {
        NoInlineReason::NoBody => {
            "its definition is in another file, or may be replaced".to_owned()
        }
        NoInlineReason::Forbidden => "it is marked `noinline`".to_owned(),
        NoInlineReason::FoundLate => "the source calls it through a pointer".to_owned(),
        NoInlineReason::Recursive => "it is recursive".to_owned(),
        NoInlineReason::HasLabels => "it takes the address of a label".to_owned(),
        NoInlineReason::NeedsOwnFrame => {
            "it needs a frame of its own, for `...`, `alloca` or `setjmp`".to_owned()
        }
        NoInlineReason::Mismatch => "the call's types are not those of the definition".to_owned(),
        NoInlineReason::TooLarge { size, limit } => {
            format!("of its size: {size} instructions, and the limit here is {limit}")
        }
        NoInlineReason::FrameTooLarge { bytes, limit } => {
            format!("of the size of its frame: {bytes} bytes, and the limit is {limit}")
        }
        NoInlineReason::CallerTooLarge { size, limit } => {
            format!("of the caller's size: {size} instructions, and the limit is {limit}")
        }
        NoInlineReason::TooDeep { limit } => format!("it already holds calls inlined {limit} deep"),
    }
}
