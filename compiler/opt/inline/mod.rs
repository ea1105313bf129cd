//! Replaces calls by the bodies of their callees.
//!
//! Callees are optimized first, so their sizes are true, and the calls left in them have already
//! been refused. A body is copied in if the source demands it, if this is its only call, or if it
//! is small; a call in a loop or with constant arguments may be larger. Assumes SSA form.

pub mod demanded;
pub mod recursion;
mod splice;

use std::sync::OnceLock;

use super::edit::Substitution;
use super::{Context, control_flow};
use crate::analysis::{CallGraph, Effects, FunctionId};
use crate::index::IndexVec;
use crate::ir::decision::{InlineReason, NoInlineReason, Verdict};
use crate::ir::{
    AbiType, Block, BlockId, Call, CallResult, Function, InlineId, Inlining, Inst, Linkage, Module,
    Op, SymbolId, Terminator,
};
use splice::splice;

pub const NAME: &str = "inline";

/// Sizes are in IR instructions, beyond those that the call itself takes.
const SMALL: usize = 13;
const HINTED: usize = 60;
const PER_CONSTANT_ARGUMENT: usize = 4;
const IN_LOOP: usize = 10;
const LEAF_IN_LOOP: usize = 36;
const ONLY_CALL: usize = 2000;
/// A caller of this size takes only bodies that are no larger than their calls.
const MAX_CALLER: usize = 8000;
/// Even a demand is refused here, which stops bodies from doubling without end.
const MAX_DEMANDING_CALLER: usize = 100_000;
/// Bodies nested this deep stay where they are, which keeps a long chain of calls linear.
const MAX_DEPTH: usize = 12;
const MAX_DEMANDED_DEPTH: usize = 64;
/// Slots of different bodies share no room, and recursion multiplies them.
const MAX_FRAME: u64 = 512;

/// An optimized body, and what the inliner asks of it.
pub struct Candidate {
    pub function: Function,
    size: usize,
    depth: usize,
    frame: u64,
    /// It makes calls of its own, so inlining it saves less.
    calls: bool,
    obstacle: Option<NoInlineReason>,
}

/// When a function is optimized. It waits for those of its callees that have a lower rank.
#[derive(Clone, Copy)]
struct Turn {
    /// Callees come first, as far as the cycles allow.
    rank: usize,
    component: usize,
    wave: usize,
}

pub struct Candidates {
    pub graph: CallGraph,
    pub bodies: IndexVec<FunctionId, OnceLock<Candidate>>,
    turns: IndexVec<FunctionId, Turn>,
    /// Nothing but one call refers to it.
    called_once: IndexVec<SymbolId, bool>,
}

impl Candidates {
    pub fn new(module: &Module, effects: &Effects) -> Self {
        let mut calls: IndexVec<SymbolId, u32> = IndexVec::filled(0, module.symbols.len());
        for inst in module.functions.iter().flat_map(Function::insts) {
            direct_call(inst).into_iter().for_each(|(callee, _)| calls[callee] += 1);
        }
        module.constructors.iter().for_each(|hook| calls[hook.function] += 2);
        let is_once = |(symbol, &calls)| {
            calls == 1 && !effects.exposure(symbol).is_exposed() && module.name(symbol) != "main"
        };
        let graph = CallGraph::new(module);
        Candidates {
            turns: turns(&graph, module.functions.len()),
            graph,
            bodies: module.functions.iter().map(|_| OnceLock::new()).collect(),
            called_once: calls.entries().map(is_once).collect(),
        }
    }

    /// The functions in groups, each of which needs only the bodies of earlier groups.
    pub fn waves(&self) -> Vec<Vec<FunctionId>> {
        let count = self.turns.iter().map(|turn| turn.wave + 1).max().unwrap_or(0);
        let mut waves = vec![Vec::new(); count];
        self.turns.entries().for_each(|(id, turn)| waves[turn.wave].push(id));
        waves
    }

    pub fn publish(&self, id: FunctionId, function: Function, module: &Module) {
        let obstacle = obstacle(module, &function);
        let depth = depth(&function);
        let calls = function.insts().any(|inst| inst.op.is_call());
        let frame = function.slots.iter().map(|slot| slot.size).sum();
        self.bodies[id].get_or_init(|| Candidate {
            size: weight(&function),
            calls,
            depth,
            frame,
            obstacle,
            function,
        });
    }
}

fn turns(graph: &CallGraph, count: usize) -> IndexVec<FunctionId, Turn> {
    let mut turns: IndexVec<FunctionId, Option<Turn>> = IndexVec::filled(None, count);
    let components = graph.components().iter().enumerate();
    let members = components.flat_map(|(index, it)| it.members.iter().map(move |&id| (index, id)));
    for (rank, (component, id)) in members.enumerate() {
        let earlier = graph.callees(id).iter().filter_map(|&callee| turns[callee]);
        let wave = earlier.map(|turn| turn.wave + 1).max().unwrap_or(0);
        turns[id] = Some(Turn { rank, component, wave });
    }
    turns.iter().flatten().copied().collect()
}

/// Why no call of `function` can be replaced by its body.
fn obstacle(module: &Module, function: &Function) -> Option<NoInlineReason> {
    let symbol = &module.symbols[function.symbol];
    // As in gcc, `inline` promises that every definition behaves the same.
    let may_differ = symbol.traits.opaque && function.inlining == Inlining::Auto;
    // A borrowed body that names itself means the definition elsewhere.
    let calls_itself = |inst| {
        symbol.linkage != Linkage::InlineOnly
            && direct_call(inst).is_some_and(|(callee, _)| callee == function.symbol)
    };
    if symbol.linkage == Linkage::Weak || may_differ {
        Some(NoInlineReason::NoBody)
    } else if function.inlining == Inlining::Never {
        Some(NoInlineReason::Forbidden)
    } else if needs_own_frame(module, function) {
        Some(NoInlineReason::NeedsOwnFrame)
    } else {
        function.insts().any(calls_itself).then_some(NoInlineReason::Recursive)
    }
}

fn needs_own_frame(module: &Module, function: &Function) -> bool {
    let uses_frame = |inst: &Inst| match inst.op {
        Op::StackAlloc { .. } => function.inlining != Inlining::Always,
        ref op => matches!(op, Op::VaStart { .. }),
    };
    module.calls_setjmp(function) || function.variadic || function.insts().any(uses_frame)
}

/// How deep the bodies that were inlined into `function` are nested.
fn depth(function: &Function) -> usize {
    let mut depths: IndexVec<InlineId, usize> = IndexVec::new();
    for call in function.inlined_calls.iter() {
        depths.push(1 + call.site.inlined.map_or(0, |outer| depths[outer]));
    }
    depths.iter().copied().max().unwrap_or(0)
}

fn direct_call(inst: &Inst) -> Option<(SymbolId, &Call)> {
    let Op::Call(call) = &inst.op else { return None };
    Some((call.direct_callee()?, call))
}

fn call_weight(call: &Call) -> usize {
    2 + call.args.len()
}

/// About how many machine instructions a body takes.
fn weight(function: &Function) -> usize {
    let of_block = |block: &Block| {
        let calls = block.insts.iter().filter_map(|inst| match &inst.op {
            Op::Call(call) => Some(call_weight(call) - 1),
            _ => None,
        });
        let terminator = match &block.terminator {
            Terminator::Branch { .. } => 2,
            Terminator::Switch(switch) => 4 + switch.cases.len(),
            _ => 0,
        };
        block.size() + calls.sum::<usize>() + terminator
    };
    function.blocks.iter().map(of_block).sum()
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let Some(candidates) = context.program.candidates else { return false };
    let shape = context.shape(function);
    let mut size = weight(function);
    let mut chosen = Vec::new();
    for (id, block) in function.blocks.entries() {
        for (index, inst) in block.insts.iter().enumerate() {
            let Some((callee, call)) = direct_call(inst) else { continue };
            let site = Site {
                call,
                caller: function.symbol,
                callee,
                in_loop: shape.cfg.has_cycle() && shape.loops().depth(id) > 0,
                is_cold: block.terminator == Terminator::Unreachable
                    || context.program.module.symbols[callee].traits.cold,
            };
            match judge(candidates, &site, size) {
                Ok((candidate, reason)) => {
                    context.decide(inst.origin, || Verdict::Inlined { callee, reason });
                    size += candidate.size;
                    chosen.push((id, index, &candidate.function));
                }
                Err(reason) => {
                    context.decide(inst.origin, || Verdict::NotInlined { callee, reason })
                }
            }
        }
    }
    if !chosen.is_empty() {
        splice_all(function, &chosen, context);
    }
    !chosen.is_empty()
}

/// Replaces the calls at these ascending positions by these bodies.
fn splice_all(
    function: &mut Function,
    chosen: &[(BlockId, usize, &Function)],
    context: &mut Context,
) {
    let mut substitution = Substitution::default();
    // Where the end of each split block has gone.
    let mut ends: IndexVec<BlockId, BlockId> = function.blocks.ids().collect();
    let old_blocks = ends.len();
    for &(id, index, callee) in chosen.iter().rev() {
        let rest = splice(function, id, index, callee, context.program.module, &mut substitution);
        if ends[id] == id {
            ends[id] = rest;
        }
    }
    let phis = function.blocks.iter_mut().take(old_blocks).flat_map(|block| &mut block.phis);
    phis.flat_map(|phi| &mut phi.inputs).for_each(|(from, _)| *from = ends[*from]);
    substitution.apply(function);
    control_flow::tidy(function, context);
}

struct Site<'a> {
    call: &'a Call,
    caller: SymbolId,
    callee: SymbolId,
    in_loop: bool,
    is_cold: bool,
}

fn judge<'c>(
    candidates: &'c Candidates,
    site: &Site,
    caller_size: usize,
) -> Result<(&'c Candidate, InlineReason), NoInlineReason> {
    let id = candidates.graph.body(site.callee).ok_or(NoInlineReason::NoBody)?;
    let caller = candidates.graph.body(site.caller).expect("the caller has a body");
    let (own, theirs) = (candidates.turns[caller], candidates.turns[id]);
    if theirs.component == own.component && theirs.rank >= own.rank {
        return Err(NoInlineReason::Recursive);
    }
    // A call that has only now become direct may name what another thread is working on.
    if theirs.wave >= own.wave {
        return Err(NoInlineReason::FoundLate);
    }
    let candidate = candidates.bodies[id].get().expect("earlier waves are finished");
    let Candidate { ref function, size, depth, frame, obstacle, .. } = *candidate;
    obstacle.map_or(Ok(()), Err)?;
    if !matches_definition(site.call, function) {
        return Err(NoInlineReason::Mismatch);
    }
    let is_demanded = function.inlining == Inlining::Always;
    let call = call_weight(site.call);
    let limit = if is_demanded || size <= call { MAX_DEMANDING_CALLER } else { MAX_CALLER };
    if caller_size + size > limit {
        return Err(NoInlineReason::CallerTooLarge { size: caller_size, limit });
    }
    let limit = if is_demanded { MAX_DEMANDED_DEPTH } else { MAX_DEPTH };
    if depth >= limit {
        return Err(NoInlineReason::TooDeep { limit });
    }
    if is_demanded {
        return Ok((candidate, InlineReason::Demanded));
    }
    if frame > MAX_FRAME {
        return Err(NoInlineReason::FrameTooLarge { bytes: frame, limit: MAX_FRAME });
    }
    if candidates.called_once[site.callee] && size <= ONLY_CALL && !site.is_cold {
        return Ok((candidate, InlineReason::OnlyCall));
    }
    let constants = site.call.args.iter().filter(|arg| arg.value.var().is_none()).count();
    let allowance = if function.inlining == Inlining::Hint { HINTED } else { SMALL }
        + constants * PER_CONSTANT_ARGUMENT
        + match (site.in_loop, candidate.calls) {
            (true, false) => LEAF_IN_LOOP,
            (true, true) => IN_LOOP,
            (false, _) => 0,
        };
    let limit = call + if site.is_cold { 0 } else { allowance };
    if size > limit {
        return Err(NoInlineReason::TooLarge { size, limit });
    }
    Ok((candidate, InlineReason::Small { size, limit }))
}

pub fn matches_definition(call: &Call, callee: &Function) -> bool {
    let result = match call.result {
        CallResult::Void => None,
        CallResult::Scalar(ty) => Some(AbiType::Scalar(ty)),
        CallResult::Aggregate { layout, .. } => Some(AbiType::Aggregate(layout)),
    };
    let params = callee.params.iter().map(|&param| callee.param_type(param));
    result == callee.result && params.eq(call.args.iter().map(|arg| arg.ty))
}
