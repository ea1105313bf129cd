//! What the IR knows of the memory that each access reaches, in the form that machine code keeps.

use crate::analysis::{Base, Pointers};
use crate::codegen::calls::Lowered;
use crate::index::{Id, IndexVec};
use crate::ir::{AliasTag, Module, Op, Operand, SymbolId};
use crate::machine::{Reach, SlotKind};

#[derive(Clone, Copy, Default)]
struct Object {
    /// Zero if it is defined elsewhere.
    size: u64,
    is_constant: bool,
    is_aliased: bool,
}

/// The variables of a module.
#[derive(Default)]
pub struct Objects(IndexVec<SymbolId, Object>);

impl Objects {
    pub fn new(module: &Module) -> Self {
        let mut objects = IndexVec::filled(Object::default(), module.symbols.len());
        for data in &module.data {
            let is_constant = data.read_only && module.symbols[data.symbol].is_final();
            objects[data.symbol] = Object { size: data.size, is_constant, is_aliased: false };
        }
        for symbol in module.aliases.iter().flat_map(|alias| [alias.symbol, alias.target]) {
            objects[symbol].is_aliased = true;
        }
        Objects(objects)
    }
}

pub struct Reaches<'a> {
    objects: &'a Objects,
    lowered: &'a Lowered,
    pointers: Pointers,
}

impl<'a> Reaches<'a> {
    pub fn new(objects: &'a Objects, lowered: &'a Lowered) -> Self {
        Reaches { objects, lowered, pointers: Pointers::new(&lowered.function) }
    }

    /// `None` for all but a plain load or store.
    pub fn of(&self, op: &Op) -> Option<Reach> {
        let (Op::Load { access, address, offset } | Op::Store { access, address, offset, .. }) =
            *op
        else {
            return None;
        };
        // Objects that share a number are only taken for one.
        let number = |index: usize, is_slot| (index % 0x7fff * 2 + 1 + is_slot) as u16;
        let mut reach = Reach { tag: access.tag, object: Reach::ANY_OBJECT, is_exposed: true };
        match self.pointers.base(address) {
            Base::Slot(slot) if self.lowered.slot_kinds[slot] == SlotKind::Object => {
                reach.object = number(slot.index(), 1);
                reach.is_exposed = self.pointers.slot_escapes(slot);
            }
            Base::Global(symbol) => {
                let Object { size, is_constant, is_aliased } = self.objects.0[symbol];
                let is_anchor = matches!(address, Operand::Global(_, at)
                    if size > 0 && (i64::from(at) + i64::from(offset)) as u64 >= size);
                if !is_anchor && !is_aliased {
                    reach.object = number(symbol.index(), 0);
                    reach.tag =
                        if is_constant { AliasTag { classes: 0, member: 0 } } else { reach.tag };
                }
            }
            Base::Slot(_) | Base::Unknown => {}
        }
        (!access.volatile).then_some(reach)
    }
}
