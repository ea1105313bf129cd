//! Copies a callee's body into its caller.

use rustc_hash::FxHashMap;

use crate::index::{Id, IndexVec};
use crate::ir::debug::{Binding, Instance, State, StateId};
use crate::ir::{
    Block, BlockId, CallResult, Function, InlineId, InlinedCall, Inst, LayoutId, LocalId, Module,
    Op, Operand, Origin, Param, Phi, Slot, SlotId, Terminator, Var, VarInfo,
};
use crate::opt::edit::{Substitution, assign};

/// Puts a copy of `callee` in place of a call, and returns the block that holds what followed it.
pub fn splice(
    caller: &mut Function,
    id: BlockId,
    index: usize,
    callee: &Function,
    module: &Module,
    substitution: &mut Substitution,
) -> BlockId {
    caller.guards_stack |= callee.guards_stack;
    let rest = caller.blocks.next_id();
    let first = BlockId::new(rest.index() + 1);
    let block = &mut caller.blocks[id];
    let insts = block.insts.split_off(index + 1);
    let Some(Inst { dest, op: Op::Call(call), origin }) = block.insts.pop() else {
        unreachable!("a chosen site is a call")
    };
    let terminator = std::mem::replace(&mut block.terminator, Terminator::Jump(first));
    let terminator_origin = std::mem::replace(&mut block.terminator_origin, origin);
    caller.blocks.push(Block { phis: Vec::new(), insts, terminator, terminator_origin });

    let mut import = Import::new(caller, callee, origin);
    let copy = |to, from, layout: LayoutId| {
        let layout = &module.layouts[layout];
        let op =
            Op::MemCopy { to, from, size: layout.size as u32, align: layout.align.min(16) as u8 };
        Inst { dest: None, op, origin: origin.moved() }
    };
    for (&param, arg) in callee.params.iter().zip(&call.args) {
        match param {
            Param::Scalar(var) if caller.ssa => {
                substitution.insert(caller, import.var(var), arg.value)
            }
            Param::Scalar(var) => {
                let op = Op::Copy { ty: callee.vars[var].ty, value: arg.value };
                caller.blocks[id].insts.push(assign(import.var(var), op, origin.moved()));
            }
            Param::Aggregate(layout, slot) => {
                let own = Operand::Slot(import.slot(slot), 0);
                caller.blocks[id].insts.push(copy(own, arg.value, layout));
            }
        }
    }
    let mut results = Vec::new();
    for block in callee.blocks.iter() {
        let mut block = import.block(caller, block);
        if let Some(Inst { op: Op::Call(call), .. }) = block.insts.last_mut() {
            call.tail = false;
        }
        if let Terminator::Return(value) = block.terminator {
            block.terminator = Terminator::Jump(rest);
            results.push((caller.blocks.next_id(), value.unwrap_or(Operand::Const(0))));
            if let (CallResult::Aggregate { layout, to }, Some(from)) = (call.result, value) {
                block.insts.push(copy(to, from, layout));
            }
        }
        caller.blocks.push(block);
    }
    if let Some(dest) = dest {
        if results.is_empty() {
            let unused = Op::Copy { ty: caller.vars[dest].ty, value: Operand::Const(0) };
            caller.blocks[rest].insts.insert(0, assign(dest, unused, origin));
        } else if caller.ssa {
            caller.blocks[rest].phis.push(Phi { dest, inputs: results });
        } else {
            for (from, value) in results {
                let (ty, block) = (caller.vars[dest].ty, &mut caller.blocks[from]);
                block.insts.push(assign(dest, Op::Copy { ty, value }, block.terminator_origin));
            }
        }
    }
    rest
}

/// Renumbers a callee's names into its caller's tables.
struct Import<'c> {
    callee: &'c Function,
    first_var: usize,
    first_slot: usize,
    first_block: usize,
    /// This call.
    call: InlineId,
    /// The calls inlined in the callee. Only those that left code are taken over.
    nested: IndexVec<InlineId, Option<InlineId>>,
    /// The callee's states that were taken over.
    states: FxHashMap<StateId, StateId>,
}

impl<'c> Import<'c> {
    fn new(caller: &mut Function, callee: &'c Function, site: Origin) -> Self {
        let import = Import {
            callee,
            first_var: caller.vars.len(),
            first_slot: caller.slots.len(),
            first_block: caller.blocks.len(),
            call: caller.inlined_calls.push(InlinedCall {
                callee: callee.symbol,
                site,
                first_slot: caller.slots.next_id(),
            }),
            nested: IndexVec::filled(None, callee.inlined_calls.len()),
            states: FxHashMap::default(),
        };
        let mut locals: IndexVec<LocalId, Option<LocalId>> =
            IndexVec::filled(None, callee.locals.len());
        let mut local = |old: Option<LocalId>| {
            old.map(|old| {
                *locals[old].get_or_insert_with(|| caller.locals.push(callee.locals[old].clone()))
            })
        };
        for info in callee.vars.iter() {
            caller.vars.push(VarInfo { local: local(info.local), ..*info });
        }
        for slot in callee.slots.iter() {
            caller.slots.push(Slot { local: local(slot.local), ..*slot });
        }
        import
    }

    fn var(&self, var: Var) -> Var {
        Var::new(self.first_var + var.index())
    }

    fn slot(&self, slot: SlotId) -> SlotId {
        SlotId::new(self.first_slot + slot.index())
    }

    fn origin(&mut self, caller: &mut Function, origin: Origin) -> Origin {
        let inlined = origin.inlined.map_or(self.call, |inner| {
            self.nested[inner].unwrap_or_else(|| {
                let InlinedCall { callee, site, first_slot } = self.callee.inlined_calls[inner];
                let (site, first_slot) = (self.origin(caller, site), self.slot(first_slot));
                *self.nested[inner].insert(caller.inlined_calls.push(InlinedCall {
                    callee,
                    site,
                    first_slot,
                }))
            })
        });
        let state = origin.state.and_then(|state| self.state(caller, state));
        Origin { inlined: Some(inlined), state, ..origin }
    }

    /// A state of the callee, added to that of the call.
    fn state(&mut self, caller: &mut Function, id: StateId) -> Option<StateId> {
        if let Some(&known) = self.states.get(&id) {
            return Some(known);
        }
        let (tracking, own) = (caller.debug.as_mut()?, &self.callee.debug.as_ref()?.states[id]);
        let site = caller.inlined_calls[self.call].site.state;
        let outer = site.iter().flat_map(|&site| &tracking.states[site].bindings).copied();
        let inner = own.bindings.iter().filter_map(|&Binding { variable, form, mut value }| {
            let inlined = variable.inlined.map_or(Some(self.call), |inner| self.nested[inner])?;
            self.rename(&mut value);
            Some(Binding { variable: Instance { inlined: Some(inlined), ..variable }, form, value })
        });
        let mut state = State { scope: own.scope, bindings: outer.chain(inner).collect() };
        state.limit();
        Some(*self.states.entry(id).or_insert(tracking.states.push(state)))
    }

    fn rename(&self, operand: &mut Operand) {
        match operand {
            Operand::Var(var) => *var = self.var(*var),
            Operand::Slot(slot, _) => *slot = self.slot(*slot),
            Operand::Global(..) | Operand::Const(_) => {}
        }
    }

    fn block(&mut self, caller: &mut Function, original: &Block) -> Block {
        let mut block = original.clone();
        let first_block = self.first_block;
        let renumber = |id: &mut BlockId| *id = BlockId::new(first_block + id.index());
        block.for_each_operand_mut(|operand| self.rename(operand));
        for phi in &mut block.phis {
            phi.dest = self.var(phi.dest);
            phi.inputs.iter_mut().for_each(|(from, _)| renumber(from));
        }
        for inst in &mut block.insts {
            inst.results_mut().for_each(|dest| *dest = self.var(*dest));
            inst.origin = self.origin(caller, inst.origin);
        }
        block.terminator.for_each_successor_mut(renumber);
        block.terminator_origin = self.origin(caller, block.terminator_origin);
        block
    }
}
