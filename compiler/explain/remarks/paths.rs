//! A path through the blocks, told by the lines that it passes and the branches that it takes.

use super::Writer;
use crate::explain::outcome::outcome;
use crate::explain::text::list;
use crate::ir::{BlockId, Terminator};
use crate::source::Span;

/// A long path shows this many lines at each end.
const LINES_AT_EACH_END: usize = 4;
/// Branches are told only if the path has no more.
const MAX_BRANCHES: usize = 2;

impl Writer<'_> {
    /// "the path 12 → 11 → 15 (where `n` is zero)", and the code that it passes.
    pub fn path(&self, first: u32, blocks: &[BlockId], goal: Span) -> (String, Vec<Span>) {
        let (study, text) = (self.study, &self.study.case.text);
        let (mut passed, mut branches) = (Vec::new(), Vec::new());
        for (step, edge) in blocks.windows(2).enumerate() {
            let block = &study.function.blocks[edge[0]];
            passed.extend(block.insts.first().filter(|_| step > 0).map(|it| it.origin.span));
            if !matches!(block.terminator, Terminator::Jump(_)) {
                passed.push(block.terminator_origin.span);
                branches.push((block, edge[1]));
            }
        }

        let later = passed.iter().chain([&goal]).filter_map(|&span| text.line(span));
        let mut lines: Vec<u32> = [first].into_iter().chain(later).collect();
        lines.dedup();
        let mut steps: Vec<String> = match lines.len() {
            1 => blocks.iter().map(|block| format!("{block:?}")).collect(),
            _ => lines.iter().map(u32::to_string).collect(),
        };
        if steps.len() > 2 * LINES_AT_EACH_END + 1 {
            steps.splice(LINES_AT_EACH_END..steps.len() - LINES_AT_EACH_END, ["...".to_owned()]);
        }

        let outcomes = branches.iter().map(|&(block, to)| match block.terminator {
            Terminator::Branch { if_true, .. } if branches.len() <= MAX_BRANCHES => {
                outcome(study.function, &text.snippet(block.terminator_origin.span), to == if_true)
            }
            _ => None,
        });
        let outcomes = outcomes.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty());
        let condition = outcomes.map(|it| format!(" (where {})", list(it))).unwrap_or_default();
        (format!("the path {}{condition}", steps.join(" → ")), passed)
    }
}
