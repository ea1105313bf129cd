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
use crate::ir::decision::{InlineReason, NoInlineReason, PassRemark};
use crate::ir::{
    Block, BlockId, Call, Function, InlineId, Inlining, Inst, Linkage, Module, Op, SymbolId,
    Terminator,
};
use splice::splice;

pub const NAME: &str = "inline";

/// Sizes are in IR instructions, beyond those that the call itself takes. These allowances trade
/// code size for the cost of a call and for what folds once it is gone; no formula gives them.
const SMALL: usize = 13;
const HINTED: usize = 60;
const PER_CONSTANT_ARGUMENT: usize = 4;
const IN_LOOP: usize = 10;
/// Inlining a leaf may leave a loop with no call, which frees the caller-saved registers.
const LEAF_IN_LOOP: usize = 36;
/// What a function takes beyond its body: its return, and perhaps a frame.
const BODY: usize = 2;
/// No code is duplicated for an only call, so this bounds just compile time and register pressure.
const ONLY_CALL: usize = 2000;
/// For the same reasons, a caller of this size takes only bodies no larger than their calls.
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

/// When a function is optimized. In a cycle, it may inline only the members of a lower rank.
#[derive(Clone, Copy, Default)]
struct Turn {
    /// Its position in its component.
    rank: usize,
    component: usize,
    wave: usize,
}

pub struct Candidates {
    pub graph: CallGraph,
    pub bodies: IndexVec<FunctionId, OnceLock<Candidate>>,
    /// Each needs only the bodies of earlier ones.
    pub waves: Vec<Vec<FunctionId>>,
    turns: IndexVec<FunctionId, Turn>,
    /// How many calls refer to it, if nothing else does.
    only_calls: IndexVec<SymbolId, Option<u32>>,
}

impl Candidates {
    pub fn new(module: &Module, effects: &Effects) -> Self {
        let mut calls: IndexVec<SymbolId, u32> = IndexVec::filled(0, module.symbols.len());
        for inst in module.functions.iter().flat_map(Function::insts) {
            direct_call(inst).into_iter().for_each(|(callee, _)| calls[callee] += 1);
        }
        module.constructors.iter().for_each(|hook| calls[hook.function] += 2);
        let only_calls = |(symbol, &calls)| {
            (!effects.exposure(symbol).is_exposed() && module.name(symbol) != "main")
                .then_some(calls)
        };
        let graph = CallGraph::new(module);
        let waves = graph.waves(true);
        let mut turns = IndexVec::filled(Turn::default(), module.functions.len());
        for (component, it) in graph.components().iter().enumerate() {
            for (rank, &id) in it.members.iter().enumerate() {
                turns[id] = Turn { rank, component, wave: 0 };
            }
        }
        for (wave, ids) in waves.iter().enumerate() {
            ids.iter().for_each(|&id| turns[id].wave = wave);
        }
        Candidates {
            turns,
            waves,
            graph,
            bodies: module.functions.iter().map(|_| OnceLock::new()).collect(),
            only_calls: calls.entries().map(only_calls).collect(),
        }
    }

    pub fn publish(&self, id: FunctionId, function: Function, module: &Module) {
        let obstacle = obstacle(module, &function);
        let depth = depth(&function);
        let calls = function.insts().any(|inst| inst.op.is_call());
        let frame = function.slots.iter().map(|slot| slot.size).sum();
        let size = weight(&function);
        self.bodies[id].get_or_init(|| Candidate { size, calls, depth, frame, obstacle, function });
    }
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
    } else if !function.labels.is_empty() {
        Some(NoInlineReason::HasLabels)
    } else if needs_own_frame(module, function) {
        Some(NoInlineReason::NeedsOwnFrame)
    } else {
        function.insts().any(calls_itself).then_some(NoInlineReason::Recursive)
    }
}

fn needs_own_frame(module: &Module, function: &Function) -> bool {
    let uses_frame = |inst: &Inst| match inst.op {
        Op::StackAlloc { .. } => function.inlining != Inlining::Always,
        ref op => op.exposes_frame(),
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
    let graph = context.graph(function);
    let mut size = weight(function);
    let mut chosen = Vec::new();
    for (id, block) in function.blocks.entries() {
        for (index, inst) in block.insts.iter().enumerate() {
            let Some((callee, call)) = direct_call(inst) else { continue };
            let site = Site {
                call,
                caller: function.symbol,
                callee,
                is_for_size: context.program.options.code.optimize_size,
                in_loop: graph.cfg.has_cycle() && graph.loops().depth(id) > 0,
                is_cold: block.terminator == Terminator::Unreachable
                    || context.program.module.symbols[callee].traits.cold,
            };
            match judge(candidates, &site, size) {
                Ok((candidate, reason)) => {
                    context.decide(inst.origin, || PassRemark::Inlined { callee, reason });
                    size += candidate.size;
                    chosen.push((id, index, &candidate.function));
                }
                Err(reason) => {
                    context.decide(inst.origin, || PassRemark::NotInlined { callee, reason })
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
    is_for_size: bool,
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
    if candidates.only_calls[site.callee] == Some(1)
        && size <= ONLY_CALL
        && (!site.is_cold || site.is_for_size)
    {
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
    let limit = match candidates.only_calls[site.callee] {
        // If every call takes a copy, the body itself goes.
        Some(count @ 2..) if site.is_for_size => call + (call + BODY) / (count as usize - 1),
        _ if site.is_for_size || site.is_cold => call,
        _ => call + allowance,
    };
    if size > limit {
        return Err(NoInlineReason::TooLarge { size, limit });
    }
    Ok((candidate, InlineReason::Small { size, limit }))
}

pub fn matches_definition(call: &Call, callee: &Function) -> bool {
    let params = callee.params.iter().map(|&param| callee.param_type(param));
    call.result.abi_type() == callee.result && params.eq(call.args.iter().map(|arg| arg.ty))
}
