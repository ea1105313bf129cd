//! Checks that what stays of the inputs belongs together, and has all that it uses.

use object::elf;
use rustc_hash::FxHashMap;

use super::error::{LinkError, shown};
use super::input::{ObjectFile, SectionRef};
use super::script::Name;
use super::symbols::{Linker, Meaning, SymbolRef};
use crate::ir::Arch;
use crate::source::Diagnostic;

/// Finding the function around a use takes a search, so only this many are reported.
const MAX_UNDEFINED: usize = 100;
const MAX_USES: usize = 3;

impl Linker<'_> {
    pub(super) fn check(&mut self) -> Result<(), Vec<LinkError>> {
        let mut errors = std::mem::take(&mut self.errors);
        let misfit =
            |file: &ObjectFile<'_>| Some(LinkError::bad_input(&file.name, self.misfit(file)?));
        errors.extend(self.files.iter().find_map(misfit));
        errors.extend(self.script.formats.iter().find_map(|name| self.wrong_format(name)));
        errors.extend(self.undefined_symbols());
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    fn misfit(&self, file: &ObjectFile<'_>) -> Option<String> {
        let (own, all, first) = (file.flavour, self.flavour(), &self.files.first()?.name);
        let kept = |flag| {
            file.sections.iter().find(|it| it.is_kept() && it.has(flag)).map(|it| shown(it.name))
        };
        Some(if own.is_64 != all.is_64 {
            format!("it is for {} bits, unlike `{first}`", 8 * own.word_size())
        } else if own.flags.riscv_float_abi() != all.flags.riscv_float_abi() {
            format!("it passes floats by another convention than `{first}`")
        } else if (own.flags.0 ^ all.flags.0) & elf::EF_RISCV_RVE.0 != 0 {
            format!("only one of it and `{first}` is for 16 registers")
        } else if let Some(section) = kept(elf::SHF_TLS) {
            format!(
                "section `{section}` holds thread-local storage, which needs the system's linker"
            )
        } else if let Some(section) = kept(elf::SHF_COMPRESSED) {
            format!("section `{section}` is compressed")
        } else {
            let symbol = file.symbols.iter().find(|symbol| symbol.kind == elf::STT_GNU_IFUNC)?;
            format!("`{}` needs the system's linker", shown(symbol.name))
        })
    }

    fn wrong_format(&self, name: &Name) -> Option<LinkError> {
        let names: &[_] = match (self.arch, self.flavour().is_64) {
            (Arch::Riscv, true) => &["elf64-littleriscv", "riscv", "riscv:rv64"],
            (Arch::Riscv, false) => &["elf32-littleriscv", "riscv", "riscv:rv32"],
            (Arch::X86_64, _) => &["elf64-x86-64", "i386:x86-64"],
        };
        let message = format!("the output is `{}`, not `{}`", names[0], name.text);
        (!names.contains(&&*name.text))
            .then(|| LinkError::Script(Diagnostic::error(name.span, message)))
    }

    fn undefined_symbols(&self) -> impl Iterator<Item = LinkError> {
        let missing: Vec<_> = self
            .needed
            .iter()
            .copied()
            .filter(|&name| self.lookup(name) == Meaning::Missing)
            .collect();
        let mut uses: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id @ SectionRef(file, _), section) in
            self.kept_sections().filter(|it| !it.1.is_debug_information())
        {
            for relocation in &section.relocations {
                let symbol = SymbolRef(file, relocation.symbol);
                if self.meaning(symbol) == Meaning::Missing {
                    uses.entry(self.symbol(symbol).name).or_default().push((id, relocation.offset));
                }
            }
        }
        let used = missing.into_iter().filter_map(move |name| Some((name, uses.remove(name)?)));
        used.take(MAX_UNDEFINED).map(|(name, uses)| {
            let site = |&(SectionRef(file, section), at): &_| self.files[file].site(section, at);
            let mut uses: Vec<_> = uses.iter().take(MAX_USES).map(site).collect();
            uses.dedup();
            LinkError::Undefined { name: shown(name), uses }
        })
    }
}
