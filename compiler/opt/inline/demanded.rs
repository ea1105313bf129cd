//! Inlines the `always_inline` functions, at the levels and in the callers that the inliner does
//! not see. Such a function need not be defined anywhere else.
//!
//! Callees go first, so a body that is copied has no such call left. Assumes no SSA form.

use super::splice::splice;
use super::{MAX_DEMANDED_DEPTH, MAX_DEMANDING_CALLER, NAME, depth, direct_call};
use super::{matches_definition, obstacle};
use crate::analysis::{CallGraph, FunctionId};
use crate::index::{Id, IndexVec};
use crate::ir::decision::{Decision, InlineReason, PassRemark};
use crate::ir::{Function, Inlining, Linkage, Module, Observer};
use crate::opt::edit::Substitution;
use crate::opt::{MODULE, unused_symbols};

/// If the inliner `runs_later`, it leaves out only the functions that call `setjmp`.
pub fn run(module: &mut Module, runs_later: bool, observer: &Observer) {
    let is_demanded = |function: &Function| function.inlining == Inlining::Always;
    if !module.functions.iter().any(is_demanded)
        || runs_later && !module.functions.iter().any(|it| module.calls_setjmp(it))
    {
        return;
    }
    observer.run(NAME, MODULE, || {
        let graph = CallGraph::new(module);
        let mut is_ready = IndexVec::filled(false, module.functions.len());
        for &id in graph.components().iter().flat_map(|component| &component.members) {
            let own = &module.functions[id.index()];
            let placeholder = Function::new(own.symbol, own.span, own.address_type);
            let mut function = std::mem::replace(&mut module.functions[id.index()], placeholder);
            if !function.ssa {
                inline_calls(&mut function, module, &graph, &is_ready, observer);
                is_ready[id] = is_demanded(&function)
                    && obstacle(module, &function).is_none()
                    && depth(&function) < MAX_DEMANDED_DEPTH;
            }
            module.functions[id.index()] = function;
        }
        unused_symbols::remove_unless(module, |id, symbol| {
            symbol.linkage != Linkage::Internal || graph.body(id).is_none_or(|it| !is_ready[it])
        });
    });
}

fn inline_calls(
    caller: &mut Function,
    module: &Module,
    graph: &CallGraph,
    is_ready: &IndexVec<FunctionId, bool>,
    observer: &Observer,
) {
    let function = caller.symbol;
    let decide = |origin, remark| Decision { function, pass: NAME, origin, remark };
    let mut size = caller.size();
    for block in caller.blocks.ids() {
        for index in (0..caller.blocks[block].insts.len()).rev() {
            let inst = &caller.blocks[block].insts[index];
            if let Some((callee, call)) = direct_call(inst)
                && let Some(id) = graph.body(callee).filter(|&id| is_ready[id])
                && let body = &module.functions[id.index()]
                && matches_definition(call, body)
                && size + body.size() <= MAX_DEMANDING_CALLER
            {
                let reason = InlineReason::Demanded;
                observer.decide(|| decide(inst.origin, PassRemark::Inlined { callee, reason }));
                size += body.size();
                splice(caller, block, index, body, module, &mut Substitution::default());
            }
        }
    }
    observer.decide(|| {
        decide(caller.span.into(), PassRemark::InlinedCalls(caller.inlined_calls.clone()))
    });
}
