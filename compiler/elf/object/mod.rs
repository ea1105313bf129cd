//! Writes a relocatable object: first every definition is placed, then the references are listed.

mod debug;

pub use debug::describe_assembled;

use std::borrow::Cow;

use gimli::write::RelocationTarget::Symbol;
use object::elf::{self, RelocationType};
use object::write::{self, Object, SectionId, SymbolSection};
use object::{
    BinaryFormat, Endianness, FileFlags, RelocationFlags, SectionFlags, SectionKind, SymbolFlags,
    SymbolScope,
};

use rustc_hash::FxHashMap;

use super::placement::{self, DataSection, Sections};
use super::platform::{Platform, header, riscv_attributes};
use super::{Compiled, MAX_FILE_SIZE, unwind};
use crate::index::IndexVec;
use crate::ir::{Alias, Arch, Content, Data, Linkage, Module, SymbolId, SymbolKind, Visibility};
use crate::machine::code::{Fragment, FunctionCode, RelocationTarget};
use crate::source::Diagnostic;

/// The most zero-filled data in one object: the size of a user address space.
const MAX_ZERO_SIZE: u64 = 1 << 47;

pub fn write_object(compiled: Compiled<'_>) -> Result<Vec<u8>, Diagnostic> {
    let Compiled { options, module, code, sources, .. } = compiled;
    let arch = module.machine.arch;
    check_sizes(compiled)?;

    let data = placement::data_by_section(module, options);
    let mut writer = Writer::new(compiled, empty_object(compiled));
    let functions: Vec<_> = code.iter().map(|code| writer.place_function(code)).collect();
    let place = |&(section, data)| Some((data, writer.place_data(section, data)?));
    let data: Vec<_> = data.iter().filter_map(place).collect();
    module.aliases.iter().for_each(|alias| writer.define_alias(alias));

    for function in &functions {
        writer.relocate_fragment(&function.code.text, function.text, function);
        writer.relocate_fragment(&function.code.pool, function.pool, function);
    }
    for (data, place) in data {
        writer.relocate_data(data, place);
    }
    writer.add_hooks();
    if options.unwind_tables || sources.is_some() {
        writer.add_unwind_tables(&functions);
    }
    if let Some(sources) = sources {
        writer.add_debug_sections(sources, &functions);
    }
    writer.add_notes(arch);
    Ok(writer.object.write().expect("every symbol and section has a kind that ELF knows"))
}

fn empty_object(Compiled { name, module, .. }: Compiled<'_>) -> Object<'static> {
    let (architecture, e_flags) = header(&module.machine);
    let mut object = Object::new(BinaryFormat::Elf, architecture, Endianness::Little);
    object.flags = FileFlags::Elf { os_abi: elf::ELFOSABI_NONE, abi_version: 0, e_flags };
    object.add_file_symbol(name.rsplit('/').next().unwrap_or(name).replace('\0', "").into());
    object
}

pub fn check_sizes(Compiled { module, options, .. }: Compiled<'_>) -> Result<(), Diagnostic> {
    let (mut initialized, mut zero) = (0u64, 0u64);
    for data in &module.data {
        let (total, limit, what) = match DataSection::of(module, data, options) {
            DataSection::Zero | DataSection::ThreadZero | DataSection::Common => (
                &mut zero,
                MAX_ZERO_SIZE.min(1 << (module.machine.pointer_bits - 1)),
                "zero-filled",
            ),
            _ => (&mut initialized, MAX_FILE_SIZE, "initialized"),
        };
        *total = total.saturating_add(data.size).saturating_add(data.align.into());
        if *total > limit {
            let symbol = &module.symbols[data.symbol];
            let (name, limit) = (&symbol.name, limit >> 30);
            let message = format!("`{name}` brings the {what} data over the limit of {limit} GiB");
            return Err(Diagnostic::error(symbol.span, message));
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Place {
    section: SectionId,
    offset: u64,
}

impl Place {
    fn plus(self, distance: impl Into<u64>) -> Place {
        Place { offset: self.offset + distance.into(), ..self }
    }
}

struct PlacedFunction<'a> {
    code: &'a FunctionCode,
    text: Place,
    pool: Place,
}

/// An address as a relocation states it.
#[derive(Clone, Copy)]
struct Reference {
    symbol: write::SymbolId,
    addend: i64,
}

struct Writer<'a> {
    object: Object<'static>,
    platform: &'static Platform,
    module: &'a Module,
    placement: Sections<'a>,
    sections: FxHashMap<Cow<'a, str>, SectionId>,
    /// The place and size of each definition that an alias stands for.
    targets: FxHashMap<SymbolId, Option<(Place, u64)>>,
    /// The offset of each label in its function.
    labels: FxHashMap<SymbolId, u32>,
    /// The start of each section of code.
    code_starts: FxHashMap<SectionId, Reference>,
    /// `None` until a symbol is placed or first used, so unused declarations leave no trace.
    references: IndexVec<SymbolId, Option<Reference>>,
}

impl<'a> Writer<'a> {
    fn new(compiled @ Compiled { module, .. }: Compiled<'a>, object: Object<'static>) -> Self {
        let platform = Platform::of(module.machine.arch);
        let references = IndexVec::filled(None, module.symbols.len());
        let (placement, (sections, labels, code_starts)) =
            (Sections::new(compiled), Default::default());
        let targets = module.aliases.iter().map(|alias| (alias.target, None)).collect();
        Writer {
            object,
            platform,
            module,
            placement,
            sections,
            targets,
            labels,
            code_starts,
            references,
        }
    }

    fn place_function<'code>(&mut self, code: &'code FunctionCode) -> PlacedFunction<'code> {
        let section = self.section(self.placement.of_code(code.symbol));
        let end = self.object.section(section).data().len();
        let text = self.append(section, &code.text);
        self.object.section_mut(section).data_mut()[end..text.offset as usize]
            .fill(self.platform.trap_byte);
        self.define(code.symbol, text, code.text.bytes.len() as u64);
        for &(label, offset) in &code.labels {
            self.references[label] = Some(self.reference_to_code(text.plus(offset)));
            self.labels.insert(label, offset);
        }

        let mut pool = text;
        if !code.pool.bytes.is_empty() {
            let section = self.section(self.placement.of_kind(code.pool_section, code.symbol));
            pool = self.append(section, &code.pool);
        }
        PlacedFunction { code, text, pool }
    }

    fn append(&mut self, section: SectionId, fragment: &Fragment) -> Place {
        let align = fragment.align.max(1).into();
        Place { section, offset: self.object.append_section_data(section, &fragment.bytes, align) }
    }

    fn section(
        &mut self,
        placement::Section { name, kind, flags }: placement::Section<'a>,
    ) -> SectionId {
        *self.sections.entry(name).or_insert_with_key(|name| {
            let class = if kind == elf::SHT_NOBITS {
                SectionKind::UninitializedData
            } else {
                SectionKind::Data
            };
            let id = self.object.add_section(Vec::new(), name.as_bytes().into(), class);
            self.object.section_mut(id).flags =
                SectionFlags::Elf { sh_type: kind, sh_flags: flags };
            id
        })
    }

    /// `None` if it is left to the linker.
    fn place_data(&mut self, kind: DataSection, data: &'a Data) -> Option<Place> {
        let (size, align) = (placement::room_for(data), data.align.max(1).into());
        if kind == DataSection::Common {
            let reference = self.add_symbol(data.symbol, SymbolSection::Common, align, size);
            self.references[data.symbol] = Some(reference);
            return None;
        }
        let section = self.section(self.placement.of_data(kind, data));
        let offset = match self.object.section(section).is_bss() {
            true => self.object.append_section_bss(section, size, align),
            false => {
                let image = image(data, size as usize, &self.labels);
                self.object.append_section_data(section, &image, align)
            }
        };
        let place = Place { section, offset };
        self.define(data.symbol, place, data.size);
        Some(place)
    }

    fn define_alias(&mut self, alias: &Alias) {
        let Some((place, size)) = self.targets[&alias.target] else { return };
        let reference = self.add_symbol(
            alias.symbol,
            SymbolSection::Section(place.section),
            place.offset,
            size,
        );
        self.references[alias.symbol] = Some(reference);
        if alias.is_ifunc
            && let SymbolFlags::Elf { st_info, .. } = self.object.symbol_flags_mut(reference.symbol)
        {
            *st_info = elf::SymbolInfo::new(st_info.st_bind(), elf::STT_GNU_IFUNC);
            self.object.flags = FileFlags::Elf {
                os_abi: elf::ELFOSABI_GNU,
                abi_version: 0,
                e_flags: header(&self.module.machine).1,
            };
        }
    }

    fn define(&mut self, id: SymbolId, place: Place, size: u64) {
        let symbol = &self.module.symbols[id];
        self.targets.entry(id).and_modify(|target| *target = Some((place, size)));
        let is_label =
            symbol.linkage == Linkage::Internal && placement::is_private_label(&symbol.name);
        self.references[id] = Some(if is_label {
            self.reference_to_place(place)
        } else {
            self.add_symbol(id, SymbolSection::Section(place.section), place.offset, size)
        });
    }

    fn add_symbol(
        &mut self,
        id: SymbolId,
        section: SymbolSection,
        value: u64,
        size: u64,
    ) -> Reference {
        let symbol = &self.module.symbols[id];
        let scope = match symbol.linkage {
            Linkage::Internal if section != SymbolSection::Undefined => SymbolScope::Compilation,
            _ => SymbolScope::Dynamic,
        };
        let st_other = match symbol.traits.visibility {
            _ if scope == SymbolScope::Compilation => elf::STV_DEFAULT,
            Visibility::Default => elf::STV_DEFAULT,
            Visibility::Protected => elf::STV_PROTECTED,
            Visibility::Hidden => elf::STV_HIDDEN,
            Visibility::Internal => elf::STV_INTERNAL,
        };
        let is_thread_local = symbol.traits.thread_local.is_some();
        let symbol = self.object.add_symbol(write::Symbol {
            name: symbol.name.as_bytes().to_vec(),
            value,
            size,
            kind: match symbol.kind {
                SymbolKind::Function | SymbolKind::Label => object::SymbolKind::Text,
                SymbolKind::Data if is_thread_local => object::SymbolKind::Tls,
                SymbolKind::Data => object::SymbolKind::Data,
            },
            scope,
            weak: symbol.linkage == Linkage::Weak && section != SymbolSection::Common,
            section,
            flags: SymbolFlags::None,
        });
        if st_other != elf::STV_DEFAULT
            && let SymbolFlags::Elf { st_other: own, .. } = self.object.symbol_flags_mut(symbol)
        {
            *own = st_other.into();
        }
        Reference { symbol, addend: 0 }
    }

    fn reference_to_symbol(&mut self, id: SymbolId) -> Reference {
        let reference = self.references[id]
            .unwrap_or_else(|| self.add_symbol(id, SymbolSection::Undefined, 0, 0));
        *self.references[id].insert(reference)
    }

    fn reference_to_place(&mut self, place: Place) -> Reference {
        Reference { symbol: self.object.section_symbol(place.section), addend: place.offset as i64 }
    }

    /// A RISC-V linker that shrinks code moves symbols, but no offset from a section's own symbol.
    /// Nothing shrinks within our code, so a label at its start will do.
    fn reference_to_code(&mut self, place: Place) -> Reference {
        if !self.module.machine.abi.relaxes {
            return self.reference_to_place(place);
        }
        let start = self.code_starts.get(&place.section).copied();
        let start = start.unwrap_or_else(|| self.label(Place { offset: 0, ..place }));
        self.code_starts.insert(place.section, start);
        Reference { addend: place.offset as i64, ..start }
    }

    /// A symbol at `place` itself. The name is the one that GNU tools know to hide.
    fn label(&mut self, place: Place) -> Reference {
        let symbol = self.object.add_symbol(write::Symbol {
            name: b".L0 ".to_vec(),
            value: place.offset,
            size: 0,
            kind: object::SymbolKind::Label,
            scope: SymbolScope::Compilation,
            weak: false,
            section: SymbolSection::Section(place.section),
            flags: SymbolFlags::None,
        });
        Reference { symbol, addend: 0 }
    }

    fn relocate(&mut self, at: Place, r_type: RelocationType, to: Reference, addend: i64) {
        let relocation = write::Relocation {
            offset: at.offset,
            symbol: to.symbol,
            addend: to.addend.wrapping_add(addend),
            flags: RelocationFlags::Elf { r_type },
        };
        self.object
            .add_relocation(at.section, relocation)
            .expect("these machines have explicit addends");
    }

    fn relocate_fragment(
        &mut self,
        fragment: &Fragment,
        place: Place,
        function: &PlacedFunction<'_>,
    ) {
        for relocation in &fragment.relocations {
            let names_its_auipc = self.platform.machine == elf::EM_RISCV
                && matches!(relocation.kind, elf::R_RISCV_PCREL_LO12_I | elf::R_RISCV_PCREL_LO12_S);
            let to = match relocation.target {
                RelocationTarget::Symbol(symbol) => self.reference_to_symbol(symbol),
                RelocationTarget::Text(at) if names_its_auipc => self.label(function.text.plus(at)),
                RelocationTarget::Text(at) => self.reference_to_code(function.text.plus(at)),
                RelocationTarget::Pool(at) => self.reference_to_place(function.pool.plus(at)),
            };
            self.relocate(place.plus(relocation.offset), relocation.kind, to, relocation.addend);
        }
    }

    fn address_relocation(&self) -> RelocationType {
        self.platform.absolute(self.module.machine.pointer_size())
    }

    fn relocate_data(&mut self, data: &Data, place: Place) {
        for chunk in &data.chunks {
            if let Content::Address(symbol, addend) = chunk.content {
                let to = self.reference_to_symbol(symbol);
                self.relocate(place.plus(chunk.offset), self.address_relocation(), to, addend);
            }
        }
    }

    fn add_section(
        &mut self,
        name: &str,
        sh_type: elf::SectionType,
        sh_flags: elf::SectionFlags,
    ) -> SectionId {
        let section = self.object.add_section(Vec::new(), name.into(), SectionKind::Other);
        self.object.section_mut(section).flags = SectionFlags::Elf { sh_type, sh_flags };
        section
    }

    fn add_hooks(&mut self) {
        for (array, function) in placement::hooks(self.module) {
            let section = self.section(array);
            let size = self.module.machine.pointer_size();
            let offset =
                self.object.append_section_data(section, &[0; 8][..size as usize], size.into());
            let to = self.reference_to_symbol(function);
            self.relocate(Place { section, offset }, self.address_relocation(), to, 0);
        }
    }

    fn add_unwind_tables(&mut self, functions: &[PlacedFunction<'_>]) {
        if functions.is_empty() {
            return;
        }
        let table = unwind::eh_frame(&self.module.machine, functions.iter().map(|it| it.code));
        let section = self.add_section(".eh_frame", elf::SHT_PROGBITS, elf::SHF_ALLOC);
        self.object.set_section_data(
            section,
            table.bytes.into_vec(),
            self.module.machine.pointer_size().into(),
        );
        for relocation in table.relocations {
            let at = Place { section, offset: relocation.offset as u64 };
            let Symbol(position) = relocation.target else {
                unreachable!("entries name functions")
            };
            let to = self.reference_to_code(functions[position].text);
            self.relocate(at, self.platform.relative32, to, 0);
        }
    }

    fn add_notes(&mut self, arch: Arch) {
        let unloaded = elf::SectionFlags(0);
        // Without this section, linkers make the stack executable.
        self.add_section(".note.GNU-stack", elf::SHT_PROGBITS, unloaded);
        if arch == Arch::Riscv {
            let section =
                self.add_section(".riscv.attributes", elf::SHT_RISCV_ATTRIBUTES, unloaded);
            self.object.set_section_data(
                section,
                riscv_attributes(&self.module.machine.isa().to_string()),
                1,
            );
        }
    }
}

/// The bytes of `data`, with zeros where addresses go.
fn image<'d>(data: &'d Data, size: usize, labels: &FxHashMap<SymbolId, u32>) -> Cow<'d, [u8]> {
    if let [chunk] = &data.chunks[..]
        && let Content::Bytes(bytes) = &chunk.content
        && bytes.len() == size
    {
        return Cow::Borrowed(bytes);
    }
    let mut image = vec![0; size];
    for chunk in &data.chunks {
        let bytes = match &chunk.content {
            Content::Bytes(bytes) => bytes,
            Content::Distance(distance) => &distance.bytes(|label| labels[&label].into()),
            Content::Address(..) => continue,
        };
        image[chunk.offset as usize..][..bytes.len()].copy_from_slice(bytes);
    }
    Cow::Owned(image)
}
