//! From the checked program to IR. Only what the unit's external definitions reach is lowered,
//! and that is also where C that Mini-C lacks is refused.

mod abi;
mod alias;
mod asm;
mod assign;
mod atomic;
mod call;
mod code;
mod condition;
mod data;
mod debug;
mod function;
mod harden;
mod initializer;
mod intrinsic;
mod label;
mod number;
mod place;
mod placement;
mod statement;
mod value;
mod wide;

use super::attributes::Flag;
use super::limits;
use super::names::Name;
use super::options::{Dialect, Options};
use super::tree::{Definition, Global, GlobalId, LabelId, Linkage, Program};
use super::types::{LocalId, RecordId};
use crate::index::IndexVec;
use crate::ir::{
    self, ForbiddenCall, Hook, Level, Module, Purity, Symbol, SymbolId, SymbolKind, Traits,
};
use crate::source::{Diagnostic, SourceMap, Span};
use rustc_hash::FxHashMap;

struct UnitLowering<'a> {
    program: &'a Program,
    /// Those of the function that is being lowered.
    options: &'a Options,
    module: Module,
    errors: Vec<Diagnostic>,
    /// How many are of earlier definitions. Each definition says a thing once.
    earlier_errors: usize,
    symbols: IndexVec<GlobalId, Option<SymbolId>>,
    /// Asm labels and `__builtin_` prefixes let several declarations name one symbol.
    linked_symbols: FxHashMap<Name, SymbolId>,
    strings: FxHashMap<&'a [u8], SymbolId>,
    wide_constants: FxHashMap<[u8; 16], SymbolId>,
    /// By the record, and the alignment that it is passed with.
    layouts: FxHashMap<(RecordId, u32), ir::LayoutId>,
    /// Those of the numbers in memory, by their size, their alignment and whether they are vectors.
    number_layouts: FxHashMap<(u64, u32, bool), ir::LayoutId>,
    routines: ir::Routines,
    flattened: FxHashMap<RecordId, Result<ir::Layout, abi::Stop>>,
    leaves: FxHashMap<RecordId, alias::Leaves>,
    /// Definitions that are reached, and not yet lowered.
    worklist: Vec<(GlobalId, SymbolId)>,
    made_up_names: u32,
    /// A SysY program is whole, so its names need not be seen, nor clash with the C library's.
    exports_only_main: bool,
    homes: IndexVec<LocalId, Option<place::LocalStorage>>,
    label_targets: IndexVec<LabelId, Option<code::Target>>,
    description: Option<debug::Description>,
}

pub fn lower(
    program: &Program,
    sources: &SourceMap,
    options: &Options,
) -> Result<Module, Vec<Diagnostic>> {
    let main = program.names.find("main").and_then(|name| program.linked(name));
    let defines_main =
        main.is_some_and(|main| matches!(program.globals[main].definition, Definition::Body(_)));
    let lenient = Options { wrapv: true, strict_aliasing: false, ..options.clone() };
    let mut unit = UnitLowering {
        program,
        options,
        module: Module::new(options.machine),
        errors: Vec::new(),
        earlier_errors: 0,
        symbols: IndexVec::filled(None, program.globals.len()),
        linked_symbols: FxHashMap::default(),
        strings: FxHashMap::default(),
        wide_constants: FxHashMap::default(),
        layouts: FxHashMap::default(),
        number_layouts: FxHashMap::default(),
        routines: ir::Routines::default(),
        flattened: FxHashMap::default(),
        leaves: FxHashMap::default(),
        worklist: Vec::new(),
        made_up_names: 0,
        exports_only_main: options.dialect == Dialect::SysY && defines_main,
        homes: IndexVec::filled(None, program.locals.len()),
        label_targets: IndexVec::filled(None, program.labels.len()),
        description: options.debug_info.then(Default::default),
    };
    for (id, global) in program.globals.entries() {
        if global.definition != Definition::None && unit.is_root(global, sources) {
            unit.own_symbol(id);
        }
    }
    for asm in &program.assembly {
        unit.keep_named(&asm.text);
        unit.module.assembly.push(asm.clone());
    }
    unit.lower_reached(&lenient);
    unit.finish_description(sources);
    unit.errors.sort_by_key(|error| error.span);
    if unit.errors.is_empty() { Ok(unit.module) } else { Err(unit.errors) }
}

impl<'a> UnitLowering<'a> {
    fn is_root(&self, global: &Global, sources: &SourceMap) -> bool {
        let is_exported = global.linkage == Linkage::External && !global.inline_only;
        let is_inspectable = self.options.level == Level::O0
            && global.linkage == Linkage::Internal
            && !matches!(global.definition, Definition::Body(_));
        is_exported
            || global.attributes.keep_alive()
            || ((is_inspectable || self.options.keep_unreachable)
                && !sources.is_system(global.span))
    }

    /// `lenient` is for the functions whose attributes ask for it.
    fn lower_reached(&mut self, lenient: &'a Options) {
        let options = self.options;
        let (mut functions, mut next) = (Vec::new(), 0);
        while let Some(&(id, symbol)) = self.worklist.get(next) {
            self.earlier_errors = self.errors.len();
            let global = &self.program.globals[id];
            match global.definition {
                Definition::Body(body) => {
                    self.options =
                        if global.attributes.has(Flag::Lenient) { lenient } else { options };
                    functions.push((body, id, function::lower(self, global, body, symbol)));
                    self.options = options;
                }
                Definition::Alias { target, is_ifunc } => {
                    self.define_alias(symbol, target, is_ifunc)
                }
                Definition::Label { function, .. } => _ = self.symbol(function),
                _ => self.define_object(global, symbol),
            }
            self.add_versions(global, symbol);
            next += 1;
        }
        functions.sort_unstable_by_key(|&(body, ..)| body);
        for (_, id, function) in functions {
            let attributes = self.program.globals[id].attributes;
            let hook = |flag, priority| {
                attributes.has(flag).then_some(Hook { function: function.symbol, priority })
            };
            self.module
                .constructors
                .extend(hook(Flag::Constructor, attributes.constructor_priority));
            self.module.destructors.extend(hook(Flag::Destructor, attributes.destructor_priority));
            self.module.functions.push(function);
        }
    }

    #[cold]
    fn error(&mut self, span: Span, message: String) {
        let repeats = self.errors[self.earlier_errors..].iter().any(|own| own.message == message);
        if !repeats && self.errors.len() < limits::ERRORS {
            self.errors.push(Diagnostic::error(span, message));
        }
    }

    /// The declaration that defines what `id` names, if there is another that does.
    fn definer(&self, id: GlobalId) -> GlobalId {
        let global = &self.program.globals[id];
        let name =
            global.asm_label.or(global.name).filter(|_| global.definition == Definition::None);
        name.and_then(|name| self.program.definition_of(name)).unwrap_or(id)
    }

    /// The symbol that a use of a global means, which is then reached.
    fn symbol(&mut self, id: GlobalId) -> SymbolId {
        if let Some(symbol) = self.symbols[id] {
            return symbol;
        }
        let meant = self.sure_target(id).unwrap_or_else(|| self.definer(id));
        let symbol = if meant == id { self.new_symbol(id) } else { self.symbol(meant) };
        if let Some(notice) = self.program.globals[id].attributes.call_notice {
            let message = notice.text.map_or("", |text| self.program.names.text(text)).into();
            let forbidden = ForbiddenCall { callee: symbol, severity: notice.severity, message };
            self.module.forbidden_calls.push(forbidden);
        }
        *self.symbols[id].insert(symbol)
    }

    fn new_symbol(&mut self, id: GlobalId) -> SymbolId {
        let (program, global) = (self.program, &self.program.globals[id]);
        if let Some(attribute) = global.attributes.refused {
            self.error(
                global.span,
                format!("the attribute `{}` is not supported", program.names.text(attribute)),
            );
        }
        let linked_name =
            global.asm_label.or(global.name.filter(|_| global.linkage != Linkage::None));
        let description = self.describe(global);
        let symbol = match linked_name.and_then(|name| self.linked_symbols.get(&name)) {
            Some(&symbol) if !description.defined => return symbol,
            Some(&symbol) if self.module.symbols[symbol].defined => {
                self.error(
                    global.span,
                    format!("the symbol `{}` is already defined", description.name),
                );
                return symbol;
            }
            Some(&symbol) => {
                self.module.symbols[symbol] = description;
                symbol
            }
            None => self.module.symbols.push(description),
        };
        self.linked_symbols.extend(linked_name.map(|name| (name, symbol)));
        if global.definition != Definition::None {
            self.worklist.push((id, symbol));
        }
        symbol
    }

    fn describe(&mut self, global: &Global) -> Symbol {
        if let Definition::Label { name, .. } = global.definition {
            return self.describe_label(name, global.span);
        }
        let (attributes, defined) = (global.attributes, global.definition != Definition::None);
        let is_function = self.program.types.is_function(global.ty);
        let name = global
            .asm_label
            .or(global.name)
            .map_or(".Lliteral", |name| self.program.names.text(name));
        let is_private = self.exports_only_main && name != "main";
        let linkage = match global.linkage {
            Linkage::Internal | Linkage::None if defined => ir::Linkage::Internal,
            _ if defined && is_private => ir::Linkage::Internal,
            _ if defined && global.inline_only => ir::Linkage::InlineOnly,
            _ if attributes.has(Flag::Weak) || self.is_common(global) => ir::Linkage::Weak,
            _ => ir::Linkage::External,
        };
        let visibility = match linkage {
            ir::Linkage::Internal => ir::Visibility::Default,
            _ => self.visibility(global),
        };
        let is_naked = is_function && attributes.has(Flag::Naked);
        // Code may walk through a section, from its start to its end.
        let is_listed = defined && !is_function && attributes.section.is_some();
        // Generated code may call these, and means the library's.
        let is_reserved = is_private && matches!(name, "memcpy" | "memmove" | "memset");
        let is_elsewhere = !defined || linkage == ir::Linkage::InlineOnly;
        let purity = match global.library() {
            _ if !is_function || !is_elsewhere => Purity::Unknown,
            _ if attributes.has(Flag::Const) => Purity::Const,
            _ if attributes.has(Flag::Pure) => Purity::ReadOnly,
            known => known.map_or(Purity::Unknown, |known| known.purity),
        };
        Symbol {
            name: if (global.linkage == Linkage::None && global.asm_label.is_none()) || is_reserved
            {
                self.numbered(name)
            } else {
                name.into()
            },
            kind: if is_function { SymbolKind::Function } else { SymbolKind::Data },
            linkage,
            defined: defined && !matches!(global.definition, Definition::Alias { .. }),
            traits: Traits {
                visibility,
                used: attributes.has(Flag::Used) || is_listed,
                no_return: is_function && global.never_returns(),
                returns_twice: attributes.has(Flag::ReturnsTwice),
                cold: attributes.has(Flag::Cold),
                purity,
                callbacks: global
                    .library()
                    .filter(|_| is_function && is_elsewhere)
                    .map_or_else(Default::default, |known| known.callbacks),
                thread_local: self.tls_model(global),
                opaque: attributes.has(Flag::NoIpa) || is_naked,
            },
            span: global.span,
        }
    }

    fn numbered(&mut self, stem: &str) -> Box<str> {
        self.made_up_names += 1;
        format!("{stem}.{}", self.made_up_names - 1).into()
    }
}
