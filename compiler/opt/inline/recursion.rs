//! Inlines a small recursive function into itself, so that fewer of its levels need a frame.
//!
//! Every call of the function by itself takes a copy of the body as it was, for as many rounds as
//! there is room. Assumes SSA form.

use super::{direct_call, matches_definition, needs_own_frame, splice_all, weight};
use crate::analysis::Effects;
use crate::ir::decision::{InlineReason, PassRemark};
use crate::ir::{Function, Inlining};
use crate::opt::Context;

/// Sizes are as the inliner counts them. Only a small body spends much of its time on its frame,
/// and the result grows exponentially with the rounds.
const MAX_BODY: usize = 40;
const MAX_RESULT: usize = 100;
const MAX_ROUNDS: usize = 3;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let (own, module) = (function.symbol, context.program.module);
    let calls_itself = |inst| direct_call(inst).is_some_and(|(callee, _)| callee == own);
    if function.size() > MAX_BODY
        || !function.insts().any(calls_itself)
        || function.inlining == Inlining::Never
        || !function.slots.is_empty()
        || !function.labels.is_empty()
        || needs_own_frame(module, function)
        || !Effects::has_final_body(module, own)
    {
        return false;
    }
    let (body, size) = (function.clone(), weight(function));
    let mut changed = false;
    for _ in 0..MAX_ROUNDS {
        let mut chosen = Vec::new();
        for (id, block) in function.blocks.entries() {
            for (index, inst) in block.insts.iter().enumerate() {
                let call = direct_call(inst).filter(|&(callee, _)| callee == own);
                if call.is_some_and(|(_, call)| matches_definition(call, &body)) {
                    chosen.push((id, index, &body));
                }
            }
        }
        if chosen.is_empty() || weight(function) + chosen.len() * size > MAX_RESULT {
            break;
        }
        for &(id, index, _) in &chosen {
            let remark = PassRemark::Inlined { callee: own, reason: InlineReason::Recursion };
            context.decide(function.blocks[id].insts[index].origin, || remark);
        }
        splice_all(function, &chosen, context);
        changed = true;
    }
    changed
}
