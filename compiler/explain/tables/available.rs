//! GEN, KILL, IN and OUT.

use rustc_hash::FxHashSet;

use super::{Legend, MAX_ENTRIES, sorted, too_large};
use crate::analysis::available::{self, ExprId, Expressions, Flow, Universe};
use crate::explain::notation::Namer;
use crate::explain::study::Study;
use crate::explain::{Available, AvailableSets};
use crate::index::IndexVec;
use crate::ir::Op;

/// KILL pairs each expression with each instruction, and is not computed for more pairs than this.
/// The bound trades the table of a huge function for a prompt answer.
const MAX_PAIRS: usize = 50_000_000;

pub fn tabulate(study: &Study, wants_rounds: bool, notes: &mut Vec<String>) -> Option<Available> {
    let Study { function, cfg, memory, .. } = study;
    let mut expressions = Expressions::new(function, memory);
    // A store makes a load available, which is of no interest unless the function has that load.
    let insts = cfg.order().iter().flat_map(|&block| &function.blocks[block].insts);
    let evaluated: FxHashSet<ExprId> =
        insts.filter_map(|inst| expressions.name(inst).filter(|_| inst.dest.is_some())).collect();
    let mut flow = Flow::new(function, cfg, &mut expressions, Universe::All);
    let fits = |flow: &Flow, share: usize| {
        let count = flow.followed().count();
        let pairs = count * function.size() + flow.expressions().all.len() * cfg.block_count();
        count * cfg.block_count() <= MAX_ENTRIES / share && pairs <= MAX_PAIRS
    };
    // The first guess and KILL each hold most of the expressions, in most blocks.
    let is_whole = fits(&flow, 8);
    if !is_whole {
        flow.universe = Universe::Repeated;
        if !fits(&flow, 1) {
            notes.push(too_large("the sets of available expressions"));
            return None;
        }
        notes.push(
            "the function is large, so only expressions that occur twice are shown".to_owned(),
        );
    }

    let mut namer = Namer::default();
    // The analysis sorts the operands of `a * b`. The table has them as the listing does.
    let written: FxHashSet<&Op> = function.insts().map(|inst| &inst.op).collect();
    let name = |it: &available::Expression| {
        let mut op = it.op.clone();
        if let Op::Binary { lhs, rhs, .. } = &mut op
            && !written.contains(&it.op)
        {
            std::mem::swap(lhs, rhs);
        }
        namer.unique(&study.notation.op(&op))
    };
    let texts: IndexVec<ExprId, String> = flow.expressions().all.iter().map(name).collect();
    let names = |ids: &mut dyn Iterator<Item = ExprId>| {
        sorted(ids.filter(|id| evaluated.contains(id)).map(|id| texts[id].as_str()))
    };
    let legend = Legend {
        size: &|it: &available::Available| it.values.len() + it.loads.len(),
        names: &|it| names(&mut it.iter()),
    };
    let (solution, rounds) = legend.solve(study, &mut flow, wants_rounds && is_whole);
    if wants_rounds && rounds.is_empty() {
        notes.push(too_large("the rounds of available expressions"));
    }
    if let Some((what, limit)) = flow.expressions().gave_up {
        notes.push(format!("the table lacks some expressions: more than {limit} {what}"));
    }
    let blocks = function.blocks.ids().zip(legend.flows(&solution)).map(|(block, ends)| {
        let [generated, killed] =
            [flow.generated(block), flow.killed(block)].map(|ids| names(&mut ids.into_iter()));
        AvailableSets { generated, killed, flow: ends }
    });
    Some(Available { expressions: names(&mut flow.followed()), blocks: blocks.collect(), rounds })
}
