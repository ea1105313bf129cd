//! Gives each gap its size, and then its bytes.
//!
//! Every jump starts at its shortest, and grows until all of them reach. A round places all gaps
//! by the sizes of the last one, and so takes linear time. A chain of jumps can push each other out
//! of range, one a round, so after a few rounds distances are overstated, more each time.

use object::elf;

use super::assembler::Assembler;
use super::data::{Pattern, leb128, padding};
use super::expression::Value;
use super::fixups::{Field, Fixup};
use super::sections::{Place, SectionId, check_size, repeat};
use super::symbols::{Definition, SymbolId};
use super::{Parsed, limits, riscv, x86};
use crate::index::IndexVec;
use crate::source::Span;

/// As many as the back end allows itself, so that a listing comes out as its object does.
const EXACT_ROUNDS: u32 = 8;

/// A place in a draft where bytes are put in later.
pub struct Gap {
    /// The offset in the draft.
    pub at: u64,
    pub kind: GapKind,
    pub size: u64,
    /// The sizes of the gaps before this one.
    pub added_before: u64,
    pub span: Span,
}

pub enum GapKind {
    /// Without a pattern, the padding is instructions that do nothing.
    Align {
        align: u64,
        most: u64,
        fill: Option<Pattern>,
    },
    Jump {
        jump: Jump,
        target: Value,
    },
    Fill {
        count: Value,
        pattern: Pattern,
    },
    /// `start` is the start of the section.
    Origin {
        target: Value,
        start: SymbolId,
        byte: u8,
    },
    Leb128 {
        value: Value,
        is_signed: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Jump {
    Riscv(riscv::Jump),
    X86(x86::Jump),
}

impl Jump {
    /// `distance` counts from the start of the jump, and is `None` if only the linker knows it.
    fn size(self, distance: Option<i64>) -> u64 {
        match self {
            Jump::Riscv(jump) => jump.size(distance),
            Jump::X86(jump) => jump.size(distance),
        }
    }
}

impl Gap {
    fn start(&self) -> u64 {
        self.at + self.added_before
    }
}

impl Assembler<'_> {
    pub fn lay_out(&mut self) {
        self.append_subsections();
        self.sections.has_sizes = true;
        let mut open: Vec<_> = self.sections.all.ids().collect();
        open.retain(|&id| !self.sections.all[id].gaps.is_empty());
        for gap in self.sections.all.iter_mut().flat_map(|section| &mut section.gaps) {
            if let GapKind::Jump { jump, .. } = gap.kind {
                gap.size = jump.size(Some(0));
            }
        }
        for round in 0.. {
            let moved = open.iter().fold(None, |moved, &id| self.place_gaps(id, round).or(moved));
            let grown = open.iter().fold(None, |grown, &id| self.grow_gaps(id, round).or(grown));
            match moved.or(grown) {
                None => break,
                Some(span) if round == limits::LAYOUT_ROUNDS => {
                    return self.error(span, "the size of this depends on itself".into());
                }
                Some(_) => {}
            }
        }
        open.iter().for_each(|&id| self.check_gaps(id));
        if !self.has_failed() {
            self.close_gaps(&open);
        }
    }

    fn append_subsections(&mut self) {
        let mut starts = IndexVec::filled(None, self.sections.all.len());
        for (id, parent) in self.sections.subsections() {
            let part = &mut self.sections.all[id];
            let (bytes, zeros, align) = (std::mem::take(&mut part.bytes), part.zeros, part.align);
            let (gaps, fixups) = (std::mem::take(&mut part.gaps), std::mem::take(&mut part.fixups));
            self.sections.current = parent;
            let (start, whole) = (self.sections.place(), self.sections.current());
            starts[id] = Some(start);
            whole.bytes.extend(bytes);
            (whole.zeros, whole.align) = (whole.zeros + zeros, whole.align.max(align));
            whole.gaps.extend(gaps.into_iter().map(|it| Gap { at: start.offset + it.at, ..it }));
            whole
                .fixups
                .extend(fixups.into_iter().map(|it| Fixup { at: after(start, it.at), ..it }));
        }
        for symbol in self.symbols.all.iter_mut() {
            if let Definition::Label(place) = &mut symbol.definition
                && let Some(start) = starts[place.section]
            {
                *place = after(start, *place);
            }
        }
    }

    /// Sizes what is not a jump, and gives the span of a gap whose size an expression changed.
    fn place_gaps(&mut self, id: SectionId, round: u32) -> Option<Span> {
        let (mut added, mut changed) = (0u64, None);
        for at in 0..self.sections.all[id].gaps.len() {
            self.sections.all[id].gaps[at].added_before = added;
            let gap = &self.sections.all[id].gaps[at];
            let size = match gap.kind {
                GapKind::Jump { .. } => gap.size,
                GapKind::Align { align, most, .. } => padding(gap.start(), align, most),
                _ => {
                    let size = self.computed_size(gap).unwrap_or(0).min(2 * limits::ZERO_FILL);
                    // A number and the padding after it can shrink each other in turn for ever.
                    let is_number = matches!(gap.kind, GapKind::Leb128 { .. });
                    let size =
                        if is_number && round > EXACT_ROUNDS { size.max(gap.size) } else { size };
                    // Until the first round ends, the gaps that follow have no places.
                    changed = if size != gap.size || round == 0 { Some(gap.span) } else { changed };
                    size
                }
            };
            self.sections.all[id].gaps[at].size = size;
            added = (added + size).min(2 * limits::ZERO_FILL);
        }
        changed
    }

    fn computed_size(&self, gap: &Gap) -> Parsed<u64> {
        match gap.kind {
            GapKind::Fill { count, ref pattern } => match self.number(count)? {
                count @ ..0 => Err(format!("the count {count} is negative")),
                count => Ok((count as u64).saturating_mul(pattern.len() as u64)),
            },
            GapKind::Origin { target, start, .. } => {
                let offset = self.known(target).map_or_else(
                    || self.number(Value { minus: Some(start), ..self.evaluate(target)? }),
                    Ok,
                )?;
                let size = u64::try_from(offset).ok().and_then(|it| it.checked_sub(gap.start()));
                size.ok_or_else(|| format!("this moves back from {} to {offset}", gap.start()))
            }
            GapKind::Leb128 { value, is_signed } => {
                Ok(leb128(self.number(value)?, is_signed).len() as u64)
            }
            GapKind::Align { .. } | GapKind::Jump { .. } => Ok(gap.size),
        }
    }

    /// Widens the jumps that do not reach, and gives the span of one.
    fn grow_gaps(&mut self, id: SectionId, round: u32) -> Option<Span> {
        let margin = i64::from(round.saturating_sub(EXACT_ROUNDS).min(64));
        let mut grown = Vec::new();
        for (at, gap) in self.sections.all[id].gaps.iter().enumerate() {
            if let GapKind::Jump { jump, target } = gap.kind {
                let distance = self.reach(id, gap.start(), target);
                let size =
                    jump.size(distance.map(|it| it.saturating_add(it.saturating_mul(margin) / 4)));
                grown.extend((size > gap.size).then_some((at, size)));
            }
        }
        let gaps = &mut self.sections.all[id].gaps;
        grown.iter().for_each(|&(at, size)| gaps[at].size = size);
        grown.first().map(|&(at, _)| gaps[at].span)
    }

    /// The distance to a jump's target, unless the linker has a say in it.
    pub fn reach(&self, section: SectionId, start: u64, target: Value) -> Option<i64> {
        let named = &self.symbols[target.plus?];
        let Value { plus, minus: None, offset } = self.evaluate(target).ok()? else { return None };
        let Definition::Label(place) = self.symbols[plus?].definition else { return None };
        let is_final = named.binding != Some(elf::STB_WEAK) && named.kind != elf::STT_GNU_IFUNC;
        let distance = self.sections.offset(place).wrapping_sub(start) as i64;
        (is_final && place.section == section).then_some(distance.wrapping_add(offset))
    }

    fn check_gaps(&mut self, id: SectionId) {
        for at in 0..self.sections.all[id].gaps.len() {
            let section = &self.sections.all[id];
            let gap = &section.gaps[at];
            let (span, end) = (gap.span, gap.start() + gap.size);
            let is_zero = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
            let holds_zeros = || match &gap.kind {
                GapKind::Align { fill, .. } => fill.as_deref().is_none_or(is_zero),
                GapKind::Fill { pattern, .. } => is_zero(pattern),
                GapKind::Origin { byte, .. } => *byte == 0,
                GapKind::Jump { .. } | GapKind::Leb128 { .. } => false,
            };
            let outcome = match self.computed_size(gap) {
                Ok(size) if section.has_contents() => self.reserve(size),
                Ok(_) if holds_zeros() => check_size(end, false),
                Ok(_) => Err(format!("`{}` can hold only zeros", section.key.name)),
                Err(message) => Err(message),
            };
            if let Err(message) = outcome {
                return self.error(span, message);
            }
        }
    }

    /// Makes each draft the section itself, in which a place is just an offset.
    fn close_gaps(&mut self, open: &[SectionId]) {
        let contents: Vec<_> = open.iter().map(|&id| self.contents(id)).collect();
        for symbol in self.symbols.all.iter_mut() {
            if let Definition::Label(place) = &mut symbol.definition {
                *place = Place { gaps: 0, offset: self.sections.offset(*place), ..*place };
            }
        }
        for (&id, (bytes, fixups)) in open.iter().zip(contents) {
            let section = &mut self.sections.all[id];
            let added: u64 = std::mem::take(&mut section.gaps).iter().map(|gap| gap.size).sum();
            section.zeros += if section.has_contents() { 0 } else { added };
            (section.bytes, section.fixups) = (bytes, fixups);
        }
    }

    fn contents(&self, id: SectionId) -> (Vec<u8>, Vec<Fixup>) {
        let section = &self.sections.all[id];
        if !section.has_contents() {
            return Default::default();
        }
        let place = |offset| Place { section: id, gaps: 0, offset };
        let moved = |it: &Fixup| Fixup { at: place(self.sections.offset(it.at)), ..*it };
        let mut fixups: Vec<_> = section.fixups.iter().map(moved).collect();
        let (mut bytes, mut copied) = (Vec::with_capacity(section.bytes.len() * 5 / 4), 0);
        for gap in &section.gaps {
            let end = gap.at as usize;
            bytes.extend_from_slice(&section.bytes[std::mem::replace(&mut copied, end)..end]);
            if let Some((within, field, value)) = self.gap_bytes(id, gap, &mut bytes) {
                fixups.push(Fixup {
                    at: place(gap.start() + within),
                    field,
                    value,
                    span: gap.span,
                });
            }
        }
        bytes.extend_from_slice(&section.bytes[copied..]);
        (bytes, fixups)
    }

    /// Appends the bytes of a gap, and gives the field in them that is still open.
    fn gap_bytes(
        &self,
        id: SectionId,
        gap: &Gap,
        bytes: &mut Vec<u8>,
    ) -> Option<(u64, Field, Value)> {
        let size = gap.size as usize;
        match gap.kind {
            GapKind::Align { fill: Some(ref pattern), .. } | GapKind::Fill { ref pattern, .. } => {
                let odd = size.checked_rem(pattern.len()).unwrap_or(0);
                repeat(bytes, &[0], odd);
                repeat(bytes, pattern, size - odd);
            }
            GapKind::Align { .. } if self.is_riscv() => riscv::pad(bytes, size),
            GapKind::Align { .. } => crate::arch::x86::pad(bytes, size),
            GapKind::Origin { byte, .. } => repeat(bytes, &[byte], size),
            GapKind::Leb128 { value, is_signed } => {
                let number = self.known(value)?;
                let sign = if is_signed && number < 0 { 0x7f } else { 0 };
                let groups = leb128(number, is_signed).into_iter().chain(std::iter::repeat(sign));
                bytes.extend(groups.take(size).map(|group| group | 0x80));
                *bytes.last_mut()? &= 0x7f;
            }
            GapKind::Jump { jump: Jump::Riscv(jump), target } => {
                let (within, field) = jump.encode(gap.size, bytes);
                return Some((within, field, target));
            }
            GapKind::Jump { jump: Jump::X86(jump), target } => {
                let field = jump.encode(gap.size, self.reach(id, gap.start(), target), bytes)?;
                return Some((gap.size - 4, field, target.displaced(-4)));
            }
        }
        None
    }
}

/// Where a place in a subsection is, if the subsection starts at `start`.
fn after(start: Place, place: Place) -> Place {
    Place { gaps: start.gaps + place.gaps, offset: start.offset + place.offset, ..start }
}
