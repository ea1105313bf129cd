//! Scalar replacement of aggregates: splits slots into variables.
//!
//! A slot qualifies if it is only ever accessed at fixed offsets, by accesses that are disjoint or
//! lie one within another, as in a union. The widest then give the parts, of which the others are
//! fields. Copies and fills of it are first cut along the same lines, which spread from slot
//! to slot. Where a call or a return takes the whole slot, the parts are stored before and loaded
//! after. Assumes SSA form.

use super::edit::{assign, stored_and_loaded};
use super::{Context, debug, ssa};
use crate::analysis::Base;
use crate::arch::Machine;
use crate::index::IndexVec;
use crate::ir::debug::Form;
use crate::ir::decision::PassRemark;
use crate::ir::{
    AbiType, Access, BinaryOp, Builder, CallResult, Conversion, Function, Inst, MemType, Op,
    Operand, Origin, Param, SlotId, Terminator, Type, Var, VarInfo, align_at,
};

/// More parts than this would mostly be spilled again.
const MAX_PARTS: usize = 64;
/// The most bytes that are copied, filled or passed part by part, and that a slot with no parts
/// of its own is filled with. Beyond them, a block move is shorter than the loads and stores.
const MAX_WHOLE: u64 = 128;
const MAX_FILL: u32 = 48;
/// The same for a copy, whose parts all hold registers at once.
const MAX_COPY: u32 = 32;

#[derive(Clone, Copy)]
struct Part {
    offset: i64,
    ty: MemType,
    var: Option<Var>,
}

impl Part {
    fn end(&self) -> i64 {
        self.offset + i64::from(self.ty.size())
    }

    fn overlaps(&self, other: &Part) -> bool {
        self.offset < other.end() && other.offset < self.end()
    }
}

/// The parts of each slot that still qualifies.
struct Plan {
    parts: IndexVec<SlotId, Option<Vec<Part>>>,
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    if function.slots.is_empty() {
        return false;
    }
    let mut plan = Plan::new(function);
    if plan.parts.iter().all(Option::is_none) {
        return false;
    }
    let mut cut = false;
    for _ in 0..2 {
        plan.spread(function);
        if !plan.cut_copies(function, context.machine()) {
            break;
        }
        (plan, cut) = (Plan::new(function), true);
    }
    let mut changed = false;
    for (slot, parts) in plan.parts.entries_mut() {
        let Some(parts) = parts.as_mut().filter(|parts| !parts.is_empty()) else { continue };
        let whole = function.slots[slot];
        let origin = whole.local.map_or(function.span, |local| function.locals[local].span).into();
        context.decide(origin, || PassRemark::SplitIntoScalars {
            place: Base::Slot(slot).place(function),
            parts: parts.len(),
        });
        for part in parts {
            let local = whole.local.filter(|_| u64::from(part.ty.size()) == whole.size);
            part.var = Some(function.vars.push(VarInfo { ty: part.ty.value_type(), local }));
        }
        changed = true;
    }
    if changed {
        debug::split_slots(function, |slot| plan.bound_parts(slot));
        plan.rewrite(function);
        ssa::repair(function, context);
    }
    changed || cut
}

impl Plan {
    fn new(function: &Function) -> Self {
        let mut plan = Plan { parts: IndexVec::filled(Some(Vec::new()), function.slots.len()) };
        for block in function.blocks.iter() {
            block
                .phis
                .iter()
                .flat_map(|phi| &phi.inputs)
                .for_each(|&(_, value)| plan.reject(value));
            block.insts.iter().for_each(|inst| plan.scan(function, &inst.op));
            match (&block.terminator, function.result) {
                (&Terminator::Return(Some(from)), Some(AbiType::Aggregate(_))) => {
                    plan.whole(function, from)
                }
                (terminator, _) => terminator.for_each_operand(|operand| plan.reject(operand)),
            }
        }
        plan
    }

    fn reject(&mut self, operand: Operand) {
        if let Operand::Slot(slot, _) = operand {
            self.parts[slot] = None;
        }
    }

    fn whole(&mut self, function: &Function, address: Operand) {
        if matches!(address, Operand::Slot(slot, _) if function.slots[slot].size > MAX_WHOLE) {
            self.reject(address);
        }
    }

    fn scan(&mut self, function: &Function, op: &Op) {
        match *op {
            Op::Load { access, address, offset } | Op::Store { access, address, offset, .. }
                if !op.is_volatile() =>
            {
                if let Op::Store { value, .. } = *op {
                    self.reject(value);
                }
                let Operand::Slot(slot, start) = address else { return };
                let part =
                    Part { offset: i64::from(start) + i64::from(offset), ty: access.ty, var: None };
                if part.offset < 0
                    || part.end() > function.slots[slot].size as i64
                    || !self.add(slot, part)
                {
                    self.reject(address);
                }
            }
            Op::MemCopy { .. } | Op::MemFill { .. } => {
                op.for_each_operand(|it| self.whole(function, it))
            }
            Op::Call(ref call) => {
                self.reject(call.callee);
                for arg in &call.args {
                    match arg.ty {
                        AbiType::Scalar(_) => self.reject(arg.value),
                        AbiType::Aggregate(_) => self.whole(function, arg.value),
                    }
                }
                if let CallResult::Aggregate { to, .. } = call.result {
                    self.whole(function, to);
                }
            }
            _ => op.for_each_operand(|operand| self.reject(operand)),
        }
    }

    /// Whether the slot has, or can take, a part with these bytes.
    fn add(&mut self, slot: SlotId, part: Part) -> bool {
        self.parts[slot].as_mut().is_some_and(|parts| add_part(parts, part))
    }

    /// The parts within `size` bytes at `address`, counted from there.
    fn within(&self, address: Operand, size: u64) -> impl Iterator<Item = Part> {
        let (parts, start) = match address {
            Operand::Slot(slot, start) => (self.parts[slot].as_deref(), i64::from(start)),
            _ => (None, 0),
        };
        let moved = parts
            .into_iter()
            .flatten()
            .map(move |part| Part { offset: part.offset - start, ..*part });
        moved.filter(move |part| part.offset >= 0 && part.end() <= size as i64)
    }

    /// Carries parts across copies, forward and then backward through the function.
    fn spread(&mut self, function: &Function) {
        let copies: Vec<_> = (function.insts())
            .filter_map(|inst| match inst.op {
                Op::MemCopy {
                    to: to @ Operand::Slot(..),
                    from: from @ Operand::Slot(..),
                    size,
                    ..
                } => Some((to, from, size)),
                _ => None,
            })
            .collect();
        for &(to, from, size) in copies.iter().chain(copies.iter().rev()) {
            for (source, target) in [(from, to), (to, from)] {
                let Operand::Slot(slot, start) = target else { continue };
                for part in self.within(source, size.into()).collect::<Vec<_>>() {
                    self.add(slot, Part { offset: part.offset + i64::from(start), ..part });
                }
            }
        }
    }

    /// Turns each copy or fill of some parts into loads and stores.
    fn cut_copies(&self, function: &mut Function, machine: &Machine) -> bool {
        let mut changed = false;
        for id in function.blocks.ids() {
            let is_block_op =
                |inst: &Inst| matches!(inst.op, Op::MemCopy { .. } | Op::MemFill { .. });
            if !function.blocks[id].insts.iter().any(is_block_op) {
                continue;
            }
            for inst in std::mem::take(&mut function.blocks[id].insts) {
                let Some((to, align, pieces)) = self.pieces(&inst.op, machine) else {
                    function.blocks[id].insts.push(inst);
                    continue;
                };
                let mut builder = Builder::new(function, id, inst.origin);
                let place = |&Part { offset, ty, .. }: &Part| {
                    (Access::plain(ty).aligned_to(align_at(align, offset as u64)), offset as i32)
                };
                let value = |(access, offset): (Access, i32)| match inst.op {
                    Op::MemFill { byte, .. } => {
                        Operand::Const(access.ty.extend(i64::from_le_bytes([byte; 8])))
                    }
                    Op::MemCopy { from, .. } => builder.load(access, from, offset),
                    _ => unreachable!("only copies and fills have pieces"),
                };
                let values: Vec<_> = pieces.iter().map(place).map(value).collect();
                for ((access, offset), value) in pieces.iter().map(place).zip(values) {
                    builder.store(access, to, offset, value);
                }
                changed = true;
            }
        }
        changed
    }

    /// The target of a copy or fill, its alignment, and parts that cover it exactly.
    fn pieces(&self, op: &Op, machine: &Machine) -> Option<(Operand, u32, Vec<Part>)> {
        let (Op::MemCopy { to, size, align, .. } | Op::MemFill { to, size, align, .. }) = *op
        else {
            return None;
        };
        let mut pieces = Vec::new();
        op.for_each_operand(|side| {
            self.within(side, size.into()).for_each(|it| _ = add_part(&mut pieces, it))
        });
        // A small slot that is only filled or copied, as by `*p = (T){0}` or a swap, need not exist.
        let mut has_whole_slot = false;
        op.for_each_operand(|side| {
            has_whole_slot |= matches!(side, Operand::Slot(slot, _) if self.parts[slot].is_some())
        });
        let unit = if machine.strict_align { align.into() } else { machine.register_size() };
        let most = match op {
            Op::MemFill { .. } => MAX_FILL,
            _ => MAX_COPY.min(16 * unit),
        };
        if pieces.is_empty() && !(has_whole_slot && size <= most) {
            return None;
        }
        let register = Type::integer(machine.register_bits);
        let mut offset = 0;
        while offset < i64::from(size) {
            let fits = |part: &Part| {
                let bytes = part.ty.size();
                bytes <= unit
                    && offset % i64::from(bytes) == 0
                    && part.end() <= size.into()
                    && !pieces.iter().any(|other| other.overlaps(part))
            };
            let fillers = [register.into(), MemType::I32, MemType::U16, MemType::U8];
            pieces.extend(fillers.map(|ty| Part { offset, ty, var: None }).into_iter().find(fits));
            offset += 1;
        }
        pieces.sort_by_key(|part| part.offset);
        (pieces.len() <= MAX_PARTS / 2).then_some((to, align.into(), pieces))
    }

    /// The variables of a slot's parts, by ascending offset.
    fn bound_parts(&self, slot: SlotId) -> Vec<(Form, Var)> {
        let mut parts: Vec<_> = self.parts[slot].iter().flatten().collect();
        parts.sort_by_key(|part| part.offset);
        let form = |it: &Part| Form::Part { offset: it.offset as u32, size: it.ty.size() as u8 };
        parts.into_iter().filter_map(|part| Some((form(part), part.var?))).collect()
    }

    /// The variable and the type of the part that an access lies in, and how many bits are below it.
    fn part_at(&self, address: Operand, offset: i32) -> Option<(Var, MemType, i64)> {
        let Operand::Slot(slot, start) = address else { return None };
        let wanted = i64::from(start) + i64::from(offset);
        let part =
            self.parts[slot].as_ref()?.iter().find(|it| (it.offset..it.end()).contains(&wanted))?;
        Some((part.var?, part.ty, 8 * (wanted - part.offset)))
    }

    /// Stores the parts of the slot at `address`, or loads them.
    fn synchronize(&self, insts: &mut Vec<Inst>, address: Operand, store: bool, origin: Origin) {
        let Operand::Slot(slot, _) = address else { return };
        for part in self.parts[slot].iter().flatten() {
            let Some(var) = part.var else { continue };
            // The back end knows how a slot is aligned.
            let access = Access::plain(part.ty).aligned_to(1);
            let (address, offset) = (Operand::Slot(slot, part.offset as i32), 0);
            insts.push(match store {
                true => Inst {
                    dest: None,
                    op: Op::Store { access, address, offset, value: var.into() },
                    origin,
                },
                false => assign(var, Op::Load { access, address, offset }, origin),
            });
        }
    }

    fn rewrite(&self, function: &mut Function) {
        for id in function.blocks.ids() {
            let mut insts = Vec::with_capacity(function.blocks[id].insts.len());
            for param in function.params.iter().filter(|_| id == function.entry()) {
                if let Param::Aggregate(_, slot) = *param {
                    self.synchronize(
                        &mut insts,
                        Operand::Slot(slot, 0),
                        false,
                        function.span.into(),
                    );
                }
            }
            for mut inst in std::mem::take(&mut function.blocks[id].insts) {
                let (origin, mut written) = (inst.origin, None);
                match inst.op {
                    Op::Load { access, address, offset }
                        if let Some((var, part, shift)) = self.part_at(address, offset) =>
                    {
                        let mut builder = Builder::new(function, id, origin);
                        inst.op = extract(&mut builder, (var, part), access.ty, shift);
                    }
                    Op::Store { access, address, offset, value }
                        if let Some((var, part, shift)) = self.part_at(address, offset) =>
                    {
                        let mut builder = Builder::new(function, id, origin);
                        inst = assign(
                            var,
                            insert(&mut builder, (var, part), access.ty, shift, value),
                            origin,
                        );
                    }
                    Op::MemCopy { to, .. } | Op::MemFill { to, .. } => written = Some(to),
                    Op::Call(ref call) if let CallResult::Aggregate { to, .. } = call.result => {
                        written = Some(to)
                    }
                    _ => {}
                }
                insts.append(&mut function.blocks[id].insts);
                // A slot that is written in part must hold its other parts too.
                inst.op.for_each_operand(|operand| {
                    self.synchronize(&mut insts, operand, true, origin)
                });
                insts.push(inst);
                written.into_iter().for_each(|to| self.synchronize(&mut insts, to, false, origin));
            }
            let block = &mut function.blocks[id];
            let origin = block.terminator_origin;
            block
                .terminator
                .for_each_operand(|operand| self.synchronize(&mut insts, operand, true, origin));
            block.insts = insts;
        }
    }
}

/// Whether `parts` has, or can take, one that holds these bytes. Only an integer has fields, and
/// what is both an integer and a float is kept as the first.
fn add_part(parts: &mut Vec<Part>, mut part: Part) -> bool {
    let as_integer = |ty| match ty {
        MemType::F32 => MemType::I32,
        MemType::F64 => MemType::I64,
        other => other,
    };
    let holds = |outer: &Part, inner: &Part| {
        outer.offset <= inner.offset
            && inner.end() <= outer.end()
            && (outer.ty.size() <= 8 || outer.ty == inner.ty)
    };
    if let Some(outer) = parts.iter_mut().find(|it| holds(it, &part)) {
        outer.ty = if outer.ty == part.ty { outer.ty } else { as_integer(outer.ty) };
        return true;
    }
    let count = parts.len();
    if count == MAX_PARTS || parts.iter().any(|it| it.overlaps(&part) && !holds(&part, it)) {
        return false;
    }
    parts.retain(|it| !it.overlaps(&part));
    part.ty = if parts.len() < count { as_integer(part.ty) } else { part.ty };
    parts.push(part);
    true
}

/// Gives `value` another type, with its low bits unchanged.
fn retyped(builder: &mut Builder, value: Operand, from: Type, to: Type) -> Operand {
    let [narrow, wide] = [from, to].map(|ty| Type::integer(ty.bits()));
    if from.bits() == to.bits() {
        return builder.reinterpret(from, to, value);
    }
    let op = if narrow < wide { Conversion::ZeroExtend } else { Conversion::Truncate };
    let value = builder.reinterpret(from, narrow, value);
    let value = builder.convert(op, narrow, wide, value);
    builder.reinterpret(wide, to, value)
}

/// What a load of a `field` gives, that lies `shift` bits up in a part.
fn extract(builder: &mut Builder, (var, part): (Var, MemType), field: MemType, shift: i64) -> Op {
    let (ty, mut value) = (part.value_type(), var.into());
    if shift > 0 {
        value = builder.immediate(BinaryOp::UShr, ty, value, shift);
    }
    stored_and_loaded(field, retyped(builder, value, ty, field.value_type()))
}

/// What a part holds once `value` is stored in a `field` of it.
fn insert(
    builder: &mut Builder,
    (var, part): (Var, MemType),
    field: MemType,
    shift: i64,
    value: Operand,
) -> Op {
    let ty = part.value_type();
    let value = retyped(builder, value, field.value_type(), ty);
    if field.size() == part.size() {
        return Op::Copy { ty, value };
    }
    let mask = (1 << (8 * field.size())) - 1;
    let others = builder.immediate(BinaryOp::And, ty, var.into(), !(mask << shift));
    let value = builder.immediate(BinaryOp::And, ty, value, mask);
    Op::binary(BinaryOp::Or, ty, others, builder.immediate(BinaryOp::Shl, ty, value, shift))
}
