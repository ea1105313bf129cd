//! Copies a draft piece by piece, moving everything that names an offset in it.

use super::Assembler;
use crate::machine::code::{Fragment, FunctionCode, RelocationTarget};

/// How much of each of a draft's lists comes before some place.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub bytes: u32,
    relocations: u32,
    unwind: u32,
    origins: u32,
    listing: u32,
}

impl Mark {
    #[inline]
    pub fn end_of(code: &FunctionCode) -> Self {
        Mark {
            bytes: code.text.bytes.len() as u32,
            relocations: code.text.relocations.len() as u32,
            unwind: code.unwind.len() as u32,
            origins: code.origins.len() as u32,
            listing: code.listing.as_ref().map_or(0, |listing| listing.len() as u32),
        }
    }
}

pub struct Splicer {
    bytes: Vec<u8>,
    listing: String,
    copied: Mark,
    end: Mark,
}

impl Splicer {
    /// Takes the bytes and the listing out of `draft`. The other lists are adjusted in place.
    pub fn new(draft: &mut Assembler) -> Self {
        let end = Mark::end_of(&draft.code);
        let FunctionCode { text: Fragment { bytes, .. }, listing, .. } = &mut draft.code;
        let bytes = std::mem::replace(bytes, Vec::with_capacity(bytes.len() * 5 / 4));
        let listing = listing.as_mut().map(std::mem::take).unwrap_or_default();
        Splicer { bytes, listing, copied: Mark::default(), end }
    }

    pub fn copy_until(&mut self, until: Mark, out: &mut Assembler) {
        let from = std::mem::replace(&mut self.copied, until);
        let shift = out.offset() - from.bytes;
        let range = |field: fn(Mark) -> u32| field(from) as usize..field(until) as usize;
        let code = &mut out.code;
        code.text.bytes.extend_from_slice(&self.bytes[range(|mark| mark.bytes)]);
        for relocation in &mut code.text.relocations[range(|mark| mark.relocations)] {
            relocation.offset += shift;
            if let RelocationTarget::Text(offset) = &mut relocation.target {
                *offset += shift;
            }
        }
        code.unwind[range(|mark| mark.unwind)].iter_mut().for_each(|entry| entry.0 += shift);
        code.origins[range(|mark| mark.origins)].iter_mut().for_each(|entry| entry.0 += shift);
        if let Some(listing) = &mut code.listing {
            let shift = listing.len() as u32 - from.listing;
            code.listed_origins[range(|mark| mark.origins)].iter_mut().for_each(|it| *it += shift);
            listing.push_str(&self.listing[range(|mark| mark.listing)]);
        }
    }

    pub fn finish(mut self, out: &mut Assembler) {
        self.copy_until(self.end, out);
    }
}
