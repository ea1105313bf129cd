//! Why an expression that the source repeats is not available, in the program as written.

use rustc_hash::{FxHashMap, FxHashSet};

use super::blame::Charge;
use super::lives::DeadAssignments;
use super::{Sentence, Writer, say};
use crate::analysis::available::{ExprId, Expression, Expressions};
use crate::analysis::{Base, Spot, Touch, Unavailable, why_unavailable};
use crate::ir::decision::{Operation, PassRemark};
use crate::ir::{BlockId, Origin};
use crate::source::Span;

impl Writer<'_> {
    pub fn unavailable(&mut self, dead: &DeadAssignments) {
        let study = self.study;
        let mut expressions = Expressions::new(study.function, &study.memory);
        let mut names: FxHashMap<Spot, ExprId> = FxHashMap::default();
        let mut occurrences: FxHashMap<ExprId, usize> = FxHashMap::default();
        let insts = study.cfg.order().iter().flat_map(|&block| {
            let insts = study.function.blocks[block].insts.iter().enumerate();
            insts.map(move |(index, inst)| ((block, index), inst))
        });
        for (spot, inst) in insts.clone() {
            if let Some(id) = expressions.name(inst) {
                names.insert(spot, id);
                *occurrences.entry(id).or_default() += 1;
            }
        }

        // Where a pass has spoken, it has the last word.
        let own =
            self.rulings().iter().map(|it| it.decision).filter(|it| it.origin.inlined.is_none());
        let decided = own.filter(|it| {
            matches!(
                it.remark,
                PassRemark::LoadedAgain { .. }
                    | PassRemark::Reused { .. }
                    | PassRemark::Folded { .. }
            )
        });
        let decided: FxHashSet<Span> =
            decided.map(|it| it.origin.span).chain(dead.keys().copied()).collect();
        for (spot, inst) in
            insts.filter(|it| it.1.dest.is_some() && !decided.contains(&it.1.origin.span))
        {
            let id = names.get(&spot).filter(|id| occurrences[id] > 1);
            let Some((&id, line)) = id.zip(self.wanted_line(inst.origin)) else { continue };
            let (expression, is_evaluation) =
                (&expressions.all[id], |spot| names.get(&spot) == Some(&id));
            let (function, cfg, memory) = (study.function, &study.cfg, &study.memory);
            let found = why_unavailable(function, cfg, memory, expression, spot, is_evaluation);
            // Nobody expects one `i++` to serve for another.
            let is_step = |(earlier, cause): &(Origin, Unavailable)| matches!(*cause, Unavailable::Assigned(var, at) if at == *earlier && inst.dest == Some(var));
            if let Some(sentence) = found
                .filter(|it| !is_step(it))
                .and_then(|it| self.unavailable_because(inst.origin.span, expression, it))
            {
                self.add(line, None, sentence);
            }
        }
    }

    fn unavailable_because(
        &self,
        span: Span,
        expression: &Expression,
        (earlier, cause): (Origin, Unavailable),
    ) -> Option<Sentence> {
        // What a later or enclosing expression left in the round before is no repetition.
        if earlier.span.end > span.start {
            return None;
        }
        let text = &self.study.case.text;
        let subject =
            Some(self.subject(span, Operation::of(&expression.op))).filter(|it| it.is_whole)?;
        let (reason, related) = match cause {
            Unavailable::Clobbered(culprit) => {
                let base = if let Some(Touch::At(at)) = expression.reads {
                    at.base
                } else {
                    Base::Unknown
                };
                self.blame(&Charge::new(span, base, culprit))
            }
            Unavailable::Assigned(var, Origin { span, .. }) => (
                format!("{} changes `{}`", text.place(span), self.study.notation.var(var)),
                vec![span],
            ),
            Unavailable::Bypass(blocks) => {
                // The way to the first branch is the same for all paths.
                let is_straight = |&&it: &&BlockId| self.study.cfg.successors(it).len() == 1;
                let blocks = &blocks[blocks.iter().take_while(is_straight).count()..];
                let fork = self.study.function.blocks[*blocks.first()?].terminator_origin;
                let (path, passed) = self.path(self.study.line(fork)?, blocks, span);
                (format!("{path} does not evaluate it"), passed)
            }
        };
        let message = format!(
            "{} is not available from {} because {reason}",
            subject.phrase,
            text.place(earlier.span)
        );
        Some(say("not-available", message).citing([earlier.span].into_iter().chain(related)))
    }
}
