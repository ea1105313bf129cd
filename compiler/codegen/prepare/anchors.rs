//! Reaches variables that lie close together from the address of the first, so that one register
//! serves them all.

use crate::codegen::Options;
use crate::index::IndexVec;
use crate::ir::{Function, Module, Op, Operand, SymbolId};
use crate::machine::data::{DataSection, variable_offsets};

type Place = (DataSection, u64);

/// The places of the variables that no other definition can replace.
#[derive(Default)]
pub struct Anchors(IndexVec<SymbolId, Option<Place>>);

impl Anchors {
    pub fn new(module: &Module, options: &Options) -> Self {
        let mut places = variable_offsets(module, &options.code);
        for (id, place) in places.entries_mut() {
            *place = place.filter(|_| {
                !options.code.data_sections
                    && options.relocation_model.is_final(&module.symbols[id])
            });
        }
        Anchors(places)
    }

    /// An offset is a signed number of `bits` bits.
    pub fn share_addresses(&self, function: &mut Function, bits: u32) {
        let mut accesses: Vec<(Place, SymbolId, &mut Operand)> = Vec::new();
        for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
            if let Op::Load { address, offset, .. } | Op::Store { address, offset, .. } =
                &mut inst.op
                && let Operand::Global(symbol, at) = *address
                && let Some(place) = self.0[symbol]
                && let Some(total @ 0..) =
                    at.checked_add(*offset).filter(|&total| total >> (bits - 1) == 0)
            {
                (*address, *offset) = (Operand::Global(symbol, total), 0);
                accesses.push((place, symbol, address));
            }
        }
        accesses.sort_by_key(|access| access.0);

        let mut anchor: Option<(Place, SymbolId)> = None;
        for (place @ (section, offset), symbol, address) in accesses {
            let Operand::Global(_, within) = *address else { continue };
            let distance = |&((home, start), _): &(Place, SymbolId)| {
                let distance = (offset - start.min(offset)).saturating_add(within as u64);
                (home == section && distance >> (bits - 1) == 0).then_some(distance as i32)
            };
            match anchor.as_ref().and_then(|anchor| Some((anchor.1, distance(anchor)?))) {
                Some((first, distance)) => *address = Operand::Global(first, distance),
                None => anchor = Some((place, symbol)),
            }
        }
    }
}
