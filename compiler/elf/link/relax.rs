//! Relaxation: shortens the RISC-V code whose targets turn out to be near.
//!
//! Each round chooses the form of every marked sequence afresh, from the addresses of the round
//! before, until a round changes nothing. Padding can make a target move away again, so after some
//! rounds a sequence may only grow, which ensures an end.

use object::elf::{self, RelocationType};
use rustc_hash::FxHashMap;

use super::cuts::Cuts;
use super::error::LinkError;
use super::input::{FileId, Relocation, Section, SectionRef, SymbolId};
use super::layout::Layout;
use super::plan::Plan;
use super::symbols::{Linker, Meaning, SymbolRef};
use crate::ir::Arch;

const FREE_ROUNDS: usize = 8;
pub const GLOBAL_POINTER: &[u8] = b"__global_pointer$";

/// What a sequence has become. Of two that can apply to the same, the later is shorter or safer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    #[default]
    Original,
    /// A call in one `jal`.
    Jump,
    CompressedJump,
    /// The upper half of an address in a `c.lui`.
    CompressedUpper,
    /// The upper half of an address is gone, and the lower counts from `gp`.
    FromGlobalPointer,
    /// The same from zero.
    FromZero,
}

pub fn lay_out(linker: &mut Linker<'_>, plan: &Plan<'_>) -> Result<Layout, Vec<LinkError>> {
    let mut layout = Layout::new(linker, plan);
    let is_marked = |it: &Relocation| matches!(it.kind, elf::R_RISCV_RELAX | elf::R_RISCV_ALIGN);
    let marked = linker.kept_sections().filter(|it| {
        linker.arch == Arch::Riscv
            && !it.1.is_unwind_table()
            && it.1.relocations.iter().any(is_marked)
    });
    let marked: Vec<_> = marked.map(|it| it.0).collect();
    for round in 0.. {
        let errors = layout.settle(linker, plan);
        let mut changed = false;
        // All choose before any changes, since they read each other's addresses.
        let chosen: Vec<_> = marked
            .chunk_by(|a, b| a.0 == b.0)
            .flat_map(|own| choose(linker, &layout, own))
            .collect();
        for (&SectionRef(file, id), forms) in marked.iter().zip(chosen) {
            changed |= adopt(&mut linker.files[file].sections[id], forms, round >= FREE_ROUNDS);
        }
        if !changed {
            return if errors.is_empty() { Ok(layout) } else { Err(errors) };
        }
    }
    unreachable!("the rounds have no end")
}

fn fits(value: i64, bits: u32) -> bool {
    matches!(value >> (bits - 1), 0 | -1)
}

fn is_absolute_half(kind: RelocationType) -> bool {
    matches!(kind, elf::R_RISCV_HI20 | elf::R_RISCV_LO12_I | elf::R_RISCV_LO12_S)
}

/// The form of each relocation, in each of one file's sections.
fn choose(linker: &Linker<'_>, layout: &Layout, sections: &[SectionRef]) -> Vec<Vec<Form>> {
    let file = sections[0].0;
    let pointer = layout.value(linker, linker.lookup(GLOBAL_POINTER), 0).map(|it| it.bits);
    let chooser = Chooser { linker, layout, file, pointer };
    // Nothing says which lower halves use an upper one, so all for one symbol must agree.
    let mut shared = FxHashMap::<SymbolId, Form>::default();
    for section in linker.files[file].sections.iter().filter(|it| it.is_kept()) {
        for relocation in section.relocations.iter().filter(|it| is_absolute_half(it.kind)) {
            let own = if chooser.may_change(section, relocation) {
                chooser.base(relocation)
            } else {
                Form::Original
            };
            let form = shared.entry(relocation.symbol).or_insert(own);
            *form = if *form == own { own } else { Form::Original };
        }
    }
    sections.iter().map(|&id| chooser.section(id, &shared)).collect()
}

struct Chooser<'c> {
    linker: &'c Linker<'c>,
    layout: &'c Layout,
    file: FileId,
    pointer: Option<u64>,
}

impl Chooser<'_> {
    fn may_change(&self, section: &Section<'_>, relocation: &Relocation) -> bool {
        let is_marked = section
            .relocations_at(relocation.offset)
            .iter()
            .any(|it| it.kind == elf::R_RISCV_RELAX);
        is_marked
            && self.linker.settings.relaxes
            && relocation.offset + 4 <= section.bytes.len() as u64
    }

    fn target(&self, relocation: &Relocation) -> Option<u64> {
        let meaning = self.linker.meaning(SymbolRef(self.file, relocation.symbol));
        self.layout.value(self.linker, meaning, relocation.addend).map(|it| it.bits)
    }

    fn base(&self, relocation: &Relocation) -> Form {
        let is_near = |base: u64| {
            let distance = self
                .target(relocation)
                .map(|it| self.linker.flavour().signed(it.wrapping_sub(base)));
            distance.is_some_and(|it| fits(it, 12))
        };
        // The code that sets `gp` cannot use it.
        let sets_pointer =
            self.linker.files[self.file].symbols[relocation.symbol].name == GLOBAL_POINTER;
        match self.pointer {
            _ if is_near(0) && is_absolute_half(relocation.kind) => Form::FromZero,
            Some(pointer) if is_near(pointer) && !sets_pointer && !self.is_code(relocation) => {
                Form::FromGlobalPointer
            }
            _ => Form::Original,
        }
    }

    /// Start-up code takes such addresses before it has set `gp`.
    fn is_code(&self, relocation: &Relocation) -> bool {
        let Meaning::Defined(symbol) = self.linker.meaning(SymbolRef(self.file, relocation.symbol))
        else {
            return false;
        };
        self.linker
            .section_of(symbol)
            .is_some_and(|it| self.linker.section(it).has(elf::SHF_EXECINSTR))
    }

    fn section(&self, id: SectionRef, shared: &FxHashMap<SymbolId, Form>) -> Vec<Form> {
        let section = self.linker.section(id);
        let form = |relocation: &Relocation| match relocation.kind {
            _ if !self.may_change(section, relocation) => Form::Original,
            elf::R_RISCV_CALL | elf::R_RISCV_CALL_PLT => {
                self.call(id, relocation).unwrap_or_default()
            }
            elf::R_RISCV_PCREL_HI20 => self.base(relocation),
            elf::R_RISCV_HI20 if shared[&relocation.symbol] == Form::Original => {
                self.upper(section, relocation).unwrap_or_default()
            }
            kind if is_absolute_half(kind) => shared[&relocation.symbol],
            _ => Form::Original,
        };
        let mut forms: Vec<_> = section.relocations.iter().map(form).collect();
        for lower in section.relocations.iter().filter(|it| !self.may_change(section, it)) {
            if let Some(upper) = self.linker.files[self.file].upper_half(id.1, lower) {
                forms[upper] = Form::Original;
            }
        }
        forms
    }

    fn upper(&self, section: &Section<'_>, relocation: &Relocation) -> Option<Form> {
        let flavour = self.linker.files[self.file].flavour;
        let upper = flavour.signed(self.target(relocation)?.wrapping_add(0x800)) >> 12;
        let word = u32::from_le_bytes(*section.bytes[relocation.offset as usize..].first_chunk()?);
        // With these registers the encoding means something else.
        let has_form = !matches!(word >> 7 & 31, 0 | 2) && upper != 0 && fits(upper, 6);
        (has_form && flavour.flags.0 & elf::EF_RISCV_RVC.0 != 0).then_some(Form::CompressedUpper)
    }

    fn call(&self, id: SectionRef, relocation: &Relocation) -> Option<Form> {
        let (section, flavour) = (self.linker.section(id), self.linker.files[self.file].flavour);
        let place =
            self.layout.placement(id)?.address.wrapping_add(section.cuts.moved(relocation.offset));
        let distance = flavour.signed(self.target(relocation)?.wrapping_sub(place));
        let link = section.link_register(relocation.offset)?;
        // Only RV32 has a compressed call.
        let compresses = flavour.flags.0 & elf::EF_RISCV_RVC.0 != 0
            && (link == 0 || link == 1 && !flavour.is_64);
        match distance {
            _ if compresses && fits(distance, 12) => Some(Form::CompressedJump),
            _ => fits(distance, 21).then_some(Form::Jump),
        }
    }
}

/// Gives the section these forms and the padding that then fits. Says whether that changes anything.
fn adopt(section: &mut Section<'_>, forms: Vec<Form>, only_grows: bool) -> bool {
    let (mut cuts, mut changed) = (Cuts::default(), false);
    for (relocation, chosen) in section.relocations.iter_mut().zip(forms) {
        let is_call = matches!(relocation.kind, elf::R_RISCV_CALL | elf::R_RISCV_CALL_PLT);
        let form = match relocation.form {
            old if only_grows && is_call => old.min(chosen),
            old if only_grows && old != chosen => Form::Original,
            _ => chosen,
        };
        changed |= std::mem::replace(&mut relocation.form, form) != form;
        let offset = relocation.offset;
        match (relocation.kind, form) {
            (_, Form::Jump) => cuts.push(offset + 4, 4),
            (_, Form::CompressedJump) => cuts.push(offset + 2, 6),
            (_, Form::CompressedUpper) => cuts.push(offset + 2, 2),
            (elf::R_RISCV_ALIGN, _) => {
                let (padding, here) = (relocation.addend as u64, cuts.moved(offset));
                let kept = (here.next_multiple_of(relocation.alignment()) - here).min(padding);
                cuts.push(offset + kept, padding - kept);
            }
            (_, Form::Original) | (elf::R_RISCV_LO12_I | elf::R_RISCV_LO12_S, _) => {}
            _ => cuts.push(offset, 4),
        }
    }
    changed | (std::mem::replace(&mut section.cuts, cuts) != section.cuts)
}

impl Section<'_> {
    /// Where the call at `offset` puts its return address.
    pub(super) fn link_register(&self, offset: u64) -> Option<u32> {
        Some(u32::from_le_bytes(*self.bytes.get(offset as usize + 4..)?.first_chunk()?) >> 7 & 31)
    }
}
