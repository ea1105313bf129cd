//! Which memory an access may reach.
//!
//! Each variable gets a base, whatever the flow: the slot or global that all its values point
//! into, or none. Bases pass through copies, phis, selects and the left side of `PtrAdd`. An
//! object escapes when its address is used for anything but that, a comparison or an access; only
//! then can a pointer without a base reach it. Two accesses are told apart by their offsets from
//! the same address, by their objects, and last by their tags.

use super::{Adjacency, BitSet, scalar_params};
use crate::index::IndexVec;
use crate::ir::{
    AbiType, Access, AliasTag, AsmOperandKind, BinaryOp, CallResult, Function, LongFloat, Module,
    Op, Operand, SlotId, SymbolId, Terminator, Var,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Slot(SlotId),
    Global(SymbolId),
    Unknown,
}

/// A run of bytes that an instruction reads or writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub base: Base,
    /// The variable that `offset` counts from, or else the start of the base.
    pub pointer: Option<Var>,
    pub offset: i64,
    pub size: u64,
    pub tag: AliasTag,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Read,
    Write,
}

impl Location {
    /// Everywhere that a pointer may lead.
    pub const ANYWHERE: Location =
        Location { base: Base::Unknown, pointer: None, offset: 0, size: 0, tag: AliasTag::ANY };

    /// Whether both count from the same address. Outside SSA, the caller must know that a pointer
    /// has not changed in between.
    #[inline]
    pub fn has_anchor_of(&self, other: &Location) -> bool {
        self.pointer == other.pointer
            && (self.pointer.is_some() || (self.base == other.base && self.base != Base::Unknown))
    }

    pub fn end(&self) -> i64 {
        self.offset + self.size as i64
    }

    /// Whether it surely holds all of `other`.
    pub fn covers(&self, other: &Location) -> bool {
        self.has_anchor_of(other) && self.offset <= other.offset && other.end() <= self.end()
    }

    /// A store may change the type of allocated memory, so tags cannot order two stores to it.
    pub fn for_moving_store(self) -> Location {
        if self.base == Base::Unknown { self.untagged() } else { self }
    }

    pub fn untagged(self) -> Location {
        Location { tag: AliasTag::ANY, ..self }
    }
}

/// The bases and escapes of one function. Variables made later have no base, so a pass that gives
/// an address to a new variable must not ask about it.
#[derive(Clone, Debug)]
pub struct Pointers {
    bases: IndexVec<Var, Option<Base>>,
    escaped_slots: IndexVec<SlotId, bool>,
    escaped_globals: BitSet<SymbolId>,
}

impl Pointers {
    pub fn new(function: &Function) -> Self {
        let mut pointers = Pointers {
            bases: IndexVec::filled(None, function.vars.len()),
            escaped_slots: IndexVec::filled(false, function.slots.len()),
            escaped_globals: BitSet::new(),
        };
        let mut flows = Vec::with_capacity(function.vars.len());
        let mut escaping: IndexVec<Var, bool> = IndexVec::filled(false, function.vars.len());
        // A variable's base is not known yet.
        let mut escape = |pointers: &mut Pointers, value| match value {
            Operand::Var(var) => escaping[var] = true,
            fixed => pointers.escape(fixed),
        };
        scalar_params(function).for_each(|var| pointers.bases[var] = Some(Base::Unknown));
        for block in function.blocks.iter() {
            for phi in &block.phis {
                flows.extend(phi.inputs.iter().map(|&(_, value)| (value, phi.dest)));
            }
            for inst in &block.insts {
                match (&inst.op, inst.dest) {
                    (Op::Copy { value, .. }, Some(dest)) => flows.push((*value, dest)),
                    (Op::Binary { op: BinaryOp::PtrAdd, lhs, rhs, .. }, Some(dest)) => {
                        flows.push((*lhs, dest));
                        escape(&mut pointers, *rhs);
                    }
                    (Op::Select(select), Some(dest)) => {
                        flows.extend([(select.if_true, dest), (select.if_false, dest)]);
                    }
                    (op, _) => {
                        for_each_escape(op, |value| escape(&mut pointers, value));
                        inst.results().for_each(|dest| pointers.bases[dest] = Some(Base::Unknown));
                    }
                }
            }
            match block.terminator {
                Terminator::Jump(_) | Terminator::Branch { .. } | Terminator::Switch(_) => {}
                Terminator::Return(_) if matches!(function.result, Some(AbiType::Aggregate(_))) => {
                }
                ref other => other.for_each_operand(|value| escape(&mut pointers, value)),
            }
        }
        if flows.iter().any(|(from, _)| matches!(from, Operand::Slot(..) | Operand::Global(..))) {
            pointers.propagate(&flows);
            for (value, to) in flows {
                if pointers.bases[to] == Some(Base::Unknown) {
                    pointers.escape(value);
                }
            }
            escaping.ids().filter(|&var| escaping[var]).for_each(|var| pointers.escape(var.into()));
        }
        pointers
    }

    #[inline]
    fn escape(&mut self, value: Operand) {
        match self.base(value) {
            Base::Slot(slot) => self.escaped_slots[slot] = true,
            Base::Global(symbol) => _ = self.escaped_globals.insert(symbol),
            Base::Unknown => {}
        }
    }

    fn propagate(&mut self, flows: &[(Operand, Var)]) {
        let mut work = Vec::with_capacity(flows.len());
        let mut edges = Vec::with_capacity(flows.len());
        for &(from, to) in flows {
            match from {
                Operand::Var(var) => {
                    edges.push((var, to));
                    work.extend(self.bases[var].map(|base| (base, to)));
                }
                fixed => work.push((self.base(fixed), to)),
            }
        }
        let targets = Adjacency::new(self.bases.len(), &edges);
        while let Some((base, var)) = work.pop() {
            let old = self.bases[var];
            let met = if old.is_none_or(|old| old == base) { base } else { Base::Unknown };
            if old != Some(met) {
                self.bases[var] = Some(met);
                work.extend(targets.of(var).iter().map(|&to| (met, to)));
            }
        }
    }

    #[inline]
    pub fn base(&self, address: Operand) -> Base {
        match address {
            Operand::Slot(slot, _) => Base::Slot(slot),
            Operand::Global(symbol, _) => Base::Global(symbol),
            Operand::Var(var) => self.bases.get(var).copied().flatten().unwrap_or(Base::Unknown),
            Operand::Const(_) => Base::Unknown,
        }
    }

    #[inline]
    pub fn slot_escapes(&self, slot: SlotId) -> bool {
        self.escaped_slots[slot]
    }

    /// The symbols whose addresses escape in this function.
    pub fn escaped_globals(&self) -> &BitSet<SymbolId> {
        &self.escaped_globals
    }

    #[inline]
    pub fn location(&self, access: Access, address: Operand, offset: i32) -> Location {
        let whole = self.bytes(address, access.ty.size().into());
        Location { offset: whole.offset + i64::from(offset), tag: access.tag, ..whole }
    }

    #[inline]
    pub fn bytes(&self, address: Operand, size: u64) -> Location {
        let offset = match address {
            Operand::Slot(_, offset) | Operand::Global(_, offset) => offset.into(),
            Operand::Var(_) | Operand::Const(_) => 0,
        };
        let (base, pointer) = (self.base(address), address.var());
        Location { base, pointer, offset, size, tag: AliasTag::ANY }
    }

    /// Where `op` writes, if it is a store of any size with no other effect.
    #[inline]
    pub fn plain_store(&self, op: &Op) -> Option<Location> {
        match *op {
            Op::Store { access, address, offset, .. } if !op.is_volatile() => {
                Some(self.location(access, address, offset))
            }
            Op::MemCopy { to, size, .. } | Op::MemFill { to, size, .. } => {
                Some(self.bytes(to, size.into()))
            }
            Op::LongFloat(ref long) => long.destination().map(|to| self.long_float(to)),
            _ => None,
        }
    }

    fn long_float(&self, address: Operand) -> Location {
        self.bytes(address, LongFloat::SIZE.into())
    }

    /// Visits what `op` itself reads and writes. What a callee does is in its summary.
    #[inline]
    pub fn for_each_access(&self, module: &Module, op: &Op, mut visit: impl FnMut(Mode, Location)) {
        let aggregate = |address, layout| self.bytes(address, module.layouts[layout].size);
        match *op {
            Op::Load { access, address, offset } => {
                visit(Mode::Read, self.location(access, address, offset));
            }
            Op::Store { access, address, offset, .. } => {
                visit(Mode::Write, self.location(access, address, offset));
            }
            Op::MemCopy { to, from, size, .. } => {
                visit(Mode::Read, self.bytes(from, size.into()));
                visit(Mode::Write, self.bytes(to, size.into()));
            }
            Op::MemFill { to, size, .. } => visit(Mode::Write, self.bytes(to, size.into())),
            Op::Call(ref call) => {
                for arg in &call.args {
                    if let AbiType::Aggregate(layout) = arg.ty {
                        visit(Mode::Read, aggregate(arg.value, layout));
                    }
                }
                if let CallResult::Aggregate { layout, to } = call.result {
                    visit(Mode::Write, aggregate(to, layout));
                }
            }
            Op::VaStart { list } | Op::VaArg { list, .. } | Op::VaArgAggregate { list, .. } => {
                visit(Mode::Read, Location::ANYWHERE);
                let list = self.bytes(list, module.machine.va_list_size().into());
                [Mode::Read, Mode::Write].into_iter().for_each(|mode| visit(mode, list));
                if let Op::VaArgAggregate { layout, to, .. } = *op {
                    visit(Mode::Write, aggregate(to, layout));
                }
            }
            // Memory from `StackAlloc` ends here, so no access may move across.
            Op::StackRestore { .. } => visit(Mode::Write, Location::ANYWHERE),
            Op::Atomic(ref atomic) => {
                let place = self.bytes(atomic.address, atomic.ty.size().into());
                [Mode::Read, Mode::Write].into_iter().for_each(|mode| visit(mode, place));
            }
            Op::LongFloat(ref long) => {
                long.sources().for_each(|from| visit(Mode::Read, self.long_float(from)));
                if let Some(to) = long.destination() {
                    visit(Mode::Write, self.long_float(to));
                }
            }
            // An operand often names only the first element. Its address has escaped.
            Op::Asm(ref asm) => {
                for operand in &asm.operands {
                    if let AsmOperandKind::Memory { writes, .. } = operand.kind {
                        visit(Mode::Read, Location::ANYWHERE);
                        writes.then(|| visit(Mode::Write, Location::ANYWHERE));
                    }
                }
            }
            Op::Fence(_) | Op::StackAlloc { .. } | Op::StackSave(_) | Op::FrameAddress(_) => {}
            Op::Copy { .. } | Op::Unary { .. } | Op::Binary { .. } | Op::Convert { .. } => {}
            Op::Compare(_) | Op::Select(_) | Op::Prefetch { .. } => {}
        }
    }
}

/// Visits the operands that escape if they are addresses.
#[inline]
fn for_each_escape(op: &Op, mut visit: impl FnMut(Operand)) {
    match op {
        Op::Store { value, .. } => visit(*value),
        Op::Call(call) => {
            let scalars = call.args.iter().filter(|arg| matches!(arg.ty, AbiType::Scalar(_)));
            scalars.for_each(|arg| visit(arg.value));
            if call.direct_callee().is_none() {
                visit(call.callee);
            }
        }
        Op::LongFloat(long) => {
            if let LongFloat::From { value, .. } = **long {
                visit(value);
            }
        }
        Op::Load { .. } | Op::MemCopy { .. } | Op::MemFill { .. } | Op::Compare(_) => {}
        Op::Prefetch { .. } => {}
        _ => op.for_each_operand(visit),
    }
}
