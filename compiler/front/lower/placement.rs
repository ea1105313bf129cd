//! Where symbols live, and under which names: aliases, versions, sections and thread-local storage.

use super::UnitLowering;
use crate::front::attributes::Flag;
use crate::front::options::{Library, Pic};
use crate::front::tree::{Definition, Global, GlobalId, Linkage};
use crate::ir::{Alias, ModuleAsm, SymbolId, TlsModel, Visibility};

impl UnitLowering<'_> {
    pub(super) fn visibility(&self, global: &Global) -> Visibility {
        let is_here = global.definition != Definition::None && !global.inline_only;
        let unstated = if is_here { self.options.code.visibility } else { Visibility::Default };
        global.attributes.visibility.unwrap_or(unstated)
    }

    /// The embedded library runs one thread, for which an ordinary variable does.
    pub(super) fn tls_model(&self, global: &Global) -> Option<TlsModel> {
        (global.attributes.has(Flag::ThreadLocal) && self.options.library != Library::Embedded)
            .then(|| global.attributes.tls_model.unwrap_or(self.options.code.tls_model))
    }

    pub(super) fn section(&self, global: &Global) -> Option<Box<str>> {
        global.attributes.section.map(|name| self.program.names.text(name).into())
    }

    pub(super) fn is_common(&self, global: &Global) -> bool {
        let attributes = &global.attributes;
        (attributes.has(Flag::Common) || self.options.code.common)
            && (global.definition, global.linkage) == (Definition::Tentative, Linkage::External)
            && ![Flag::NoCommon, Flag::Weak, Flag::ThreadLocal].iter().any(|&it| attributes.has(it))
            && attributes.section.is_none()
    }

    /// Whether a linker or the loader may give its name to another definition.
    fn is_replaceable(&self, global: &Global) -> bool {
        let is_exposed =
            self.options.pic == Pic::Library && self.visibility(global) == Visibility::Default;
        global.linkage == Linkage::External && (global.attributes.has(Flag::Weak) || is_exposed)
    }

    /// The target of an alias, if the two names are sure to mean the same when the program runs.
    pub(super) fn sure_target(&self, id: GlobalId) -> Option<GlobalId> {
        let globals = &self.program.globals;
        let Definition::Alias { target, is_ifunc: false } = globals[id].definition else {
            return None;
        };
        (!self.is_replaceable(&globals[id]) && !self.is_replaceable(&globals[target]))
            .then_some(target)
    }

    /// The symbol that has the name of a definition, even if its uses mean another.
    pub(super) fn own_symbol(&mut self, id: GlobalId) -> SymbolId {
        if self.sure_target(id).is_some() { self.new_symbol(id) } else { self.symbol(id) }
    }

    /// Keeps a definition as it is, for uses that the optimizer cannot see.
    fn keep(&mut self, id: GlobalId) -> SymbolId {
        let symbol = self.own_symbol(id);
        self.module.symbols[symbol].traits.used = true;
        symbol
    }

    pub(super) fn define_alias(&mut self, symbol: SymbolId, target: GlobalId, is_ifunc: bool) {
        let target = self.keep(target);
        self.module.aliases.push(Alias { symbol, target, is_ifunc });
    }

    pub(super) fn add_versions(&mut self, global: &Global, symbol: SymbolId) {
        let Some(versions) = global.attributes.versions else { return };
        self.module.symbols[symbol].traits.used = true;
        for version in self.program.names.text(versions).lines() {
            let text = format!(".symver {}, {version}", self.module.name(symbol)).into();
            self.module.assembly.push(ModuleAsm { text, span: global.span });
        }
    }

    /// Keeps the definitions that assembly names. A wrapper often has the name of its instruction,
    /// and may compile only where it is inlined, so mnemonics and `inline` functions do not count.
    pub(super) fn keep_named(&mut self, assembly: &str) {
        let program = self.program;
        let in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '%');
        for mut statement in assembly.split(['\n', ';']) {
            let operands = loop {
                let rest = statement.trim_start().trim_start_matches(in_word);
                match rest.strip_prefix(':') {
                    Some(after_label) => statement = after_label,
                    None => break rest,
                }
            };
            let names = operands.split(|c| !in_word(c)).filter_map(|word| program.names.find(word));
            for id in names.filter_map(|name| program.definition_of(name)) {
                let global = &program.globals[id];
                let is_exported = global.linkage == Linkage::External && !global.inline_only;
                if is_exported || !global.attributes.has(Flag::Inline) {
                    self.keep(id);
                }
            }
        }
    }
}
