//! Hides variables whose memory is behind the source, because a store was dropped or delayed.
//!
//! A local leaves the states concerned. A global has no states, so it is hidden in whole functions.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::{Base, Effects, Memory};
use crate::ir::debug::{Binding, Form, Home};
use crate::ir::{BlockId, Function, Inst, Module, Op, Operand, SymbolId};

/// The most globals that one function hides. Further ones are hidden in all functions, which
/// bounds the sets that are passed along calls.
const MAX_STALE_GLOBALS: usize = 32;

/// Hides `base`, which lacks a store at some positions of a block, where the terminator comes last.
pub fn hide_stale(
    function: &mut Function,
    memory: &Memory,
    base: Base,
    (block, positions): (BlockId, RangeInclusive<usize>),
) {
    let Some(tracking) = &mut function.debug else { return };
    let block = &function.blocks[block];
    if let Base::Global(global) = base {
        tracking.stale_globals.insert(global);
        let insts = positions.filter_map(|at| block.insts.get(at));
        return tracking.stale_calls.extend(insts.flat_map(callees).map(|callee| (callee, global)));
    }
    let may_be_hit = |binding: &Binding<Operand>| match (base, binding.value) {
        _ if binding.form != Form::Address => false,
        (Base::Slot(stored), value) => matches!(value, Operand::Slot(slot, _) if slot == stored),
        (_, Operand::Slot(slot, _)) => memory.is_exposed(Base::Slot(slot)),
        _ => true,
    };
    let origin = |at: usize| block.insts.get(at).map_or(block.terminator_origin, |it| it.origin);
    for state in positions.filter_map(|at| origin(at).state) {
        tracking.states[state].bindings.retain(|binding| !may_be_hit(binding));
    }
}

/// Hides the globals that nothing reads, since no store to them need stay.
pub fn forget_unread_globals(module: &mut Module, effects: &Effects) {
    forget(module, |it| !effects.exposure(it).read && !effects.exposure(it).is_exposed());
}

/// Hides each stale global in the functions that may be called while it is stale, too.
pub fn hide_stale_globals(module: &mut Module) {
    if module.debug.is_empty() {
        return;
    }
    let trackings = module.functions.iter_mut().filter_map(|it| it.debug.as_mut());
    let mut work: Vec<_> = trackings.flat_map(|it| std::mem::take(&mut it.stale_calls)).collect();
    let functions: FxHashMap<_, _> = module.functions.iter().map(|it| (it.symbol, it)).collect();
    let mut inherited: FxHashMap<SymbolId, BTreeSet<SymbolId>> = FxHashMap::default();
    let mut everywhere = FxHashSet::default();
    while let Some((callee, global)) = work.pop() {
        let Some(callee) = callee else {
            everywhere.insert(global);
            continue;
        };
        let Some(function) = functions.get(&callee) else { continue };
        let own = inherited.entry(callee).or_default();
        if own.len() == MAX_STALE_GLOBALS && !own.contains(&global) {
            everywhere.insert(global);
        } else if own.insert(global) {
            work.extend(function.insts().flat_map(callees).map(|callee| (callee, global)));
        }
    }
    for function in &mut module.functions {
        if let Some(stale) = function.debug.as_mut().map(|it| &mut it.stale_globals) {
            stale.extend(inherited.remove(&function.symbol).into_iter().flatten());
            while stale.len() > MAX_STALE_GLOBALS {
                everywhere.extend(stale.pop_last());
            }
        }
    }
    forget(module, |global| everywhere.contains(&global));
}

/// What a call calls, which is `None` through a pointer, and what it may pass to be called back.
fn callees(inst: &Inst) -> impl Iterator<Item = Option<SymbolId>> {
    let call = if let Op::Call(call) = &inst.op { Some(call) } else { None };
    let passed = call.into_iter().flat_map(|call| &call.args).filter_map(|arg| match arg.value {
        Operand::Global(symbol, _) => Some(Some(symbol)),
        _ => None,
    });
    call.map(|call| call.direct_callee()).into_iter().chain(passed)
}

fn forget(module: &mut Module, is_hidden: impl Fn(SymbolId) -> bool) {
    for variable in module.debug.iter_mut().flat_map(|unit| unit.variables_mut()) {
        if matches!(variable.home, Home::Symbol(symbol) if is_hidden(symbol)) {
            variable.home = Home::None;
        }
    }
}
