//! Prints modules, and the pieces that functions and data have in common.

use super::keywords::{Keyword, flags, quiet_nan};
use super::lexer::quote;
use super::names::symbol_name;
use super::print_data::data_entries;
use super::{DEFAULT_ALIGN, Printer, VERSION};
use crate::index::{Id, IndexVec};
use crate::ir::{
    Alias, Data, Field, FieldKind, Hook, Layout, LayoutId, Module, Symbol, SymbolId, Type,
};

pub fn print_module(module: &Module) -> String {
    let mut has_body = IndexVec::<SymbolId, _>::filled(false, module.symbols.len());
    module.functions.iter().for_each(|function| has_body[function.symbol] = true);
    module.functions.iter().flat_map(|it| &it.labels).for_each(|&label| has_body[label] = true);
    module.data.iter().for_each(|data| has_body[data.symbol] = true);
    let declared = module.symbols.entries().filter(|&(id, _)| !has_body[id]);

    let mut paragraphs: Vec<String> = vec![
        format!("kir {VERSION}\n"),
        module.layouts.entries().map(|(id, layout)| print_layout(id, layout)).collect(),
        declared.map(|(_, symbol)| print_declaration(symbol)).collect(),
        module.data.iter().map(|data| print_data(module, data)).collect(),
    ];
    paragraphs.extend(module.functions.iter().map(|it| Printer::new(module, it).listing().text));
    paragraphs.push(print_hooks(module, "constructor", &module.constructors));
    paragraphs.push(print_hooks(module, "destructor", &module.destructors));
    paragraphs.push(module.aliases.iter().map(|it| print_alias(module, it)).collect());
    paragraphs.push(
        module.assembly.iter().map(|it| format!("asm {}\n", quote(it.text.as_bytes()))).collect(),
    );
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs.join("\n")
}

fn print_layout(id: LayoutId, layout: &Layout) -> String {
    let mut text = format!("layout #{} size {} align {}", id.index(), layout.size, layout.align);
    text += flag(layout.opaque, " opaque");
    if !layout.fields.is_empty() {
        let fields = layout.fields.iter().map(|&Field { offset, kind }| match kind {
            FieldKind::Scalar(ty) => format!("{} at {offset}", ty.keyword()),
            FieldKind::LongFloat => format!("long_float at {offset}"),
            FieldKind::Vector => format!("vector at {offset}"),
            FieldKind::LongComplex => format!("long_complex at {offset}"),
            FieldKind::Bytes(count) => format!("bytes {count} at {offset}"),
        });
        text += &format!(" {{ {} }}", join(fields, ", "));
    }
    text + "\n"
}

fn print_declaration(symbol: &Symbol) -> String {
    let (kind, name) = (symbol.kind.keyword(), symbol_name(&symbol.name));
    format!("declare {kind} {name}{}\n", attributes(symbol, &[]))
}

fn print_data(module: &Module, data: &Data) -> String {
    let symbol = &module.symbols[data.symbol];
    let header = format!(
        "data {}{}{}",
        symbol_name(&symbol.name),
        attributes(
            symbol,
            &[
                flag(data.read_only, "constant"),
                flag(data.is_common, "common"),
                &section(&data.section)
            ]
        ),
        option("align", data.align, DEFAULT_ALIGN)
    );
    match &data_entries(module, data)[..] {
        [] => format!("{header} {{}}\n"),
        [only] => format!("{header} {{ {only} }}\n"),
        entries => format!("{header} {{\n    {}\n}}\n", entries.join("\n    ")),
    }
}

fn print_alias(module: &Module, alias: &Alias) -> String {
    let [symbol, target] = [alias.symbol, alias.target].map(|id| symbol_name(module.name(id)));
    format!("{} {symbol} = {target}\n", if alias.is_ifunc { "ifunc" } else { "alias" })
}

fn print_hooks(module: &Module, keyword: &str, hooks: &[Hook]) -> String {
    let line = |hook: &Hook| {
        let priority = hook.priority.map(|priority| format!(" priority {priority}"));
        let name = symbol_name(module.name(hook.function));
        format!("{keyword} {name}{}\n", priority.unwrap_or_default())
    };
    hooks.iter().map(line).collect()
}

/// The symbol's attributes and then `more`, each after a space.
pub(super) fn attributes(symbol: &Symbol, more: &[&str]) -> String {
    let mut traits = symbol.traits;
    let mut words = vec![
        symbol.linkage.keyword(),
        traits.purity.keyword(),
        traits.callbacks.keyword(),
        traits.visibility.keyword(),
    ];
    words.extend(flags(&mut traits).map(|(word, is_set)| flag(*is_set, word)));
    words.extend(traits.thread_local.map(Keyword::keyword));
    words.extend(more);
    words.iter().filter(|word| !word.is_empty()).flat_map(|word| [" ", word]).collect()
}

pub(super) fn section(name: &Option<Box<str>>) -> String {
    name.as_ref().map(|name| format!("section {}", quote(name.as_bytes()))).unwrap_or_default()
}

pub(super) fn flag(is_set: bool, word: &str) -> &str {
    if is_set { word } else { "" }
}

/// ` name value`, or nothing for the default.
pub(super) fn option<N: PartialEq + std::fmt::Display>(name: &str, value: N, default: N) -> String {
    if value == default { String::new() } else { format!(" {name} {value}") }
}

pub(super) fn join(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.collect::<Vec<_>>().join(separator)
}

pub(super) fn displaced(base: &str, offset: i64) -> String {
    if offset == 0 { base.to_owned() } else { format!("{base}{offset:+}") }
}

/// Floats get the fewest decimal digits that give the same bits back.
pub(super) fn constant(ty: Type, bits: i64) -> String {
    let (single, double) = (f32::from_bits(bits as u32), f64::from_bits(bits as u64));
    match ty {
        Type::I32 | Type::I64 | Type::I128 => bits.to_string(),
        Type::F32 if !single.is_nan() => format!("{single:?}"),
        Type::F64 if !double.is_nan() => format!("{double:?}"),
        _ if bits == quiet_nan(ty) => "nan".to_owned(),
        _ => format!("bits {:#x}", ty.unsigned(bits)),
    }
}
