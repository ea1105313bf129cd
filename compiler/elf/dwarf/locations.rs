//! Location expressions and lists. The frame base is the canonical frame address.

use gimli::Register;
use gimli::write::{Address, Expression, Location, LocationList};
use rustc_hash::FxHashMap;

use super::{Anchor, Placed, origin_ranges};
use crate::index::Id;
use crate::ir::debug::{Binding, Form, Home, Instance};
use crate::ir::{Linkage, Module, SlotId, Symbol, SymbolId};
use crate::machine::Constant;
use crate::machine::debug::{Held, Holder};

/// Where a variable is within some bytes of a function.
#[derive(Clone, Copy)]
pub struct Stay<'a> {
    start: u32,
    end: u32,
    bindings: &'a [Binding<Held>],
    /// The instruction has not begun, so what it overwrites is still there.
    is_before: bool,
}

impl Stay<'_> {
    fn parts(&self) -> impl Iterator<Item = (Form, Holder)> {
        let present = self.bindings.iter().filter(|it| self.is_before || !it.value.is_overwritten);
        present.map(|it| (it.form, it.value.holder))
    }
}

/// The eight bytes at `offset` from the frame base.
pub fn frame_word(offset: i64) -> Expression {
    let mut expression = Expression::new();
    expression.op_fbreg(offset);
    expression.op_deref();
    expression
}

/// `None` for a symbol that is not here: debug information must not ask the linker for more.
pub fn symbol_address(module: &Module, symbol: SymbolId, offset: i32) -> Option<Address> {
    let Symbol { defined, linkage, .. } = module.symbols[symbol];
    let address = Anchor::Symbol(symbol).address(offset.into());
    (defined && linkage != Linkage::InlineOnly).then_some(address)
}

impl<'a> Placed<'a> {
    pub fn slot_offset(&self, slot: SlotId) -> Option<i64> {
        *self.code.snapshots.as_ref()?.slots.get(slot)?
    }

    fn push_slot_address(&self, out: &mut Expression, slot: SlotId, offset: i32) -> Option<()> {
        let (start, align) = (self.slot_offset(slot)?, u64::from(self.function.slots[slot].align));
        if align <= self.stack_align {
            out.op_fbreg(start + i64::from(offset));
            return Some(());
        }
        // The slot is padded, and the object lies at its first aligned address.
        out.op_fbreg(start + (align - self.stack_align) as i64);
        out.op_consts(-(align as i64));
        out.op(gimli::DW_OP_and);
        out.op_consts(offset.into());
        out.op(gimli::DW_OP_plus);
        Some(())
    }

    /// The slots of an inlined function start at `first`.
    pub fn frame_home(&self, home: Home, first: usize) -> Option<Expression> {
        let own = |slot: SlotId| SlotId::new(first + slot.index());
        let mut out = Expression::new();
        match home {
            Home::Slot(slot) => self.push_slot_address(&mut out, own(slot), 0).map(|()| out),
            Home::Behind(slot) => self.slot_offset(own(slot)).map(frame_word),
            Home::None | Home::Symbol(_) => None,
        }
    }

    pub fn stays(&self) -> FxHashMap<Instance, Vec<Stay<'a>>> {
        let mut all: FxHashMap<Instance, Vec<Stay>> = FxHashMap::default();
        for range in origin_ranges(self.code).filter(|it| it.start < it.end) {
            let bindings = range.snapshot.map_or(&[][..], |it| &it.state.bindings);
            for own in bindings.chunk_by(|a, b| a.variable == b.variable) {
                let stays = all.entry(own[0].variable).or_default();
                let mut stay =
                    Stay { start: range.start, end: range.end, bindings: own, is_before: false };
                if own.iter().any(|it| it.value.is_overwritten) {
                    extend(stays, Stay { end: stay.start + 1, is_before: true, ..stay });
                    stay.start += 1;
                }
                extend(stays, stay);
            }
        }
        all
    }

    /// The function lies `start` bytes past `base`, or else past the unit's base.
    pub fn location_list(
        &self,
        module: &Module,
        stays: &[Stay],
        (base, start): (Option<Address>, u64),
    ) -> LocationList {
        let shrinks = module.machine.invites_relaxation;
        let from_base = |offset: u32| start + u64::from(offset);
        let entries = stays.iter().filter_map(|stay| {
            let data = self.location(module, stay)?;
            if shrinks {
                let [begin, end] = [stay.start, stay.end].map(|offset| self.address(offset));
                return Some(Location::StartEnd { begin, end, data });
            }
            Some(Location::OffsetPair {
                begin: from_base(stay.start),
                end: from_base(stay.end),
                data,
            })
        });
        let mut entries: Vec<_> = entries.collect();
        if let Some(address) = base.filter(|_| !entries.is_empty() && !shrinks) {
            entries.insert(0, Location::BaseAddress { address });
        }
        LocationList(entries)
    }

    fn location(&self, module: &Module, stay: &Stay) -> Option<Expression> {
        let (mut out, mut covered) = (Expression::new(), 0);
        for (form, holder) in stay.parts() {
            let Form::Part { offset, size } = form else {
                return self.push_location(&mut out, module, form, holder).map(|()| out);
            };
            if covered < offset {
                out.op_piece((offset - covered).into());
            }
            // A piece without a location is optimized out.
            self.push_location(&mut out, module, form, holder);
            out.op_piece(size.into());
            covered = offset + u32::from(size);
        }
        Some(out)
    }

    /// Adds nothing if it fails.
    fn push_location(
        &self,
        out: &mut Expression,
        module: &Module,
        form: Form,
        holder: Holder,
    ) -> Option<()> {
        let is_address = form == Form::Address;
        match holder {
            Holder::Reg(reg) => {
                let register = Register((self.code.snapshots.as_ref()?.dwarf)(reg).0);
                if is_address { out.op_breg(register, 0) } else { out.op_reg(register) }
            }
            Holder::Spill(slot) => {
                out.op_fbreg(self.slot_offset(slot)?);
                if is_address {
                    out.op_deref();
                }
            }
            Holder::Constant(constant) => {
                match constant {
                    Constant::Bits(_, bits) => out.op_consts(bits),
                    Constant::Slot(slot, offset) => self.push_slot_address(out, slot, offset)?,
                    Constant::Symbol(symbol, offset) => {
                        out.op_addr(symbol_address(module, symbol, offset)?)
                    }
                    Constant::Got(_) | Constant::Table(_) => return None,
                }
                if !is_address {
                    out.op(gimli::DW_OP_stack_value);
                }
            }
        }
        Some(())
    }
}

fn extend<'a>(stays: &mut Vec<Stay<'a>>, stay: Stay<'a>) {
    match stays.last_mut() {
        _ if stay.start == stay.end || stay.parts().next().is_none() => {}
        Some(last) if last.end == stay.start && last.parts().eq(stay.parts()) => {
            last.end = stay.end
        }
        _ => stays.push(stay),
    }
}
