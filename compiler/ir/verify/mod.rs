//! Checks every rule of the IR that later layers rely on, and reports the first that is broken.

mod dominance;
mod function;
mod ssa;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Content, Data, Distance, FieldKind, Layout, Linkage, Module, Symbol, SymbolId, SymbolKind,
};
use crate::index::IndexVec;
use crate::source::{Diagnostic, Span};

pub use function::verify_function;

pub const MAX_DATA_SIZE: u64 = 1 << 40;
/// For the slots of a function together, and for the arguments of a call together.
pub const MAX_FRAME_SIZE: u64 = 1 << 30;
pub const MAX_ALIGN: u32 = 1 << 28;

/// What is wrong, if anything. The caller knows where.
type Checked = Result<(), String>;

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        if $condition {
        } else {
            return Err(format!($($message)*));
        }
    };
}
use ensure;

pub fn verify_module(module: &Module) -> Result<(), Diagnostic> {
    let unlocated = |fault| Diagnostic::error(Span::NONE, fault);
    let at = |id: SymbolId| {
        move |fault| match module.symbols.get(id) {
            Some(symbol) => Diagnostic::error(symbol.span, format!("`@{}`: {fault}", symbol.name)),
            None => unlocated(fault),
        }
    };
    module.layouts.iter().try_for_each(check_layout).map_err(unlocated)?;

    let mut has_body = IndexVec::<SymbolId, _>::filled(false, module.symbols.len());
    let functions = module.functions.iter().map(|function| (function.symbol, SymbolKind::Function));
    let data = module.data.iter().map(|data| (data.symbol, SymbolKind::Data));
    let labels =
        || module.functions.iter().flat_map(|it| it.labels.iter().map(|&label| (label, it.symbol)));
    for (id, kind) in functions.chain(data).chain(labels().map(|it| (it.0, SymbolKind::Label))) {
        check_kind(module, id, kind).map_err(at(id))?;
        if std::mem::replace(&mut has_body[id], true) {
            return Err(at(id)("it has two definitions".to_owned()));
        }
    }
    let mut names = FxHashSet::default();
    for (id, symbol) in module.symbols.entries() {
        check_symbol(symbol, has_body[id], names.insert(&symbol.name)).map_err(at(id))?;
    }
    for hook in module.constructors.iter().chain(&module.destructors) {
        check_kind(module, hook.function, SymbolKind::Function).map_err(at(hook.function))?;
    }
    for alias in &module.aliases {
        let is_defined = |id: SymbolId| module.symbols.get(id).map(|it| it.defined);
        if (is_defined(alias.symbol), is_defined(alias.target)) != (Some(false), Some(true)) {
            return Err(at(alias.symbol)(
                "an alias must be declared, and its target defined".into(),
            ));
        }
    }
    let owners = labels().collect();
    for data in &module.data {
        check_data(module, data, &owners).map_err(at(data.symbol))?;
    }
    module.functions.iter().try_for_each(|function| verify_function(module, function))
}

fn check_symbol(symbol: &Symbol, has_body: bool, is_unique: bool) -> Checked {
    ensure!(is_unique, "two symbols have this name");
    ensure!(!symbol.name.is_empty(), "the name is empty");
    ensure!(!symbol.name.contains(char::is_control), "the name has a control character");
    ensure!(
        symbol.traits.thread_local.is_none() || symbol.kind == SymbolKind::Data,
        "only data can be thread-local"
    );
    ensure!(symbol.defined == has_body, "`defined` disagrees with the module's definitions");
    ensure!(
        symbol.linkage != Linkage::InlineOnly || symbol.kind == SymbolKind::Function,
        "only a function can be `inline_only`"
    );
    Ok(())
}

fn check_kind(module: &Module, id: SymbolId, kind: SymbolKind) -> Checked {
    let symbol = module.symbols.get(id).ok_or_else(|| format!("{id:?} does not exist"))?;
    let wanted = match kind {
        SymbolKind::Function => "a function",
        SymbolKind::Data => "data",
        SymbolKind::Label => "a label",
    };
    ensure!(symbol.kind == kind, "it must be {wanted}");
    Ok(())
}

fn check_align(align: u32) -> Checked {
    ensure!(
        align.is_power_of_two() && align <= MAX_ALIGN,
        "the alignment {align} is not a power of two up to {MAX_ALIGN}"
    );
    Ok(())
}

pub(super) fn check_layout(layout: &Layout) -> Checked {
    check_align(layout.align)?;
    ensure!(layout.size <= MAX_FRAME_SIZE, "the layout exceeds {MAX_FRAME_SIZE} bytes");
    for field in &layout.fields {
        // A bit-field in a packed union counts as an integer that may be wider than the union.
        let is_integer = matches!(field.kind, FieldKind::Scalar(_)) && !field.is_float();
        let size = if layout.opaque && is_integer { 1 } else { field.size() };
        let end = u64::from(field.offset) + u64::from(size);
        ensure!(field.size() > 0, "the field at {} has no bytes", field.offset);
        ensure!(end <= layout.size, "the field at {} ends outside the layout", field.offset);
    }
    Ok(())
}

/// `owners` has the function of each label.
fn check_data(module: &Module, data: &Data, owners: &FxHashMap<SymbolId, SymbolId>) -> Checked {
    check_align(data.align)?;
    ensure!(data.size <= MAX_DATA_SIZE, "it exceeds {MAX_DATA_SIZE} bytes");
    let is_tentative =
        data.chunks.is_empty() && module.symbols[data.symbol].linkage == Linkage::Weak;
    ensure!(!data.is_common || is_tentative, "`common` data must be `weak`, and all `zero`");
    let mut end = 0;
    for chunk in &data.chunks {
        let offset = chunk.offset;
        ensure!(offset >= end, "the chunk at {offset} overlaps or precedes another");
        ensure!(
            offset <= data.size && chunk.end(&module.machine) <= data.size,
            "the chunk at {offset} overruns"
        );
        if let Content::Address(target, _) = chunk.content {
            let is_fixed =
                module.symbols.get(target).is_some_and(|it| it.traits.thread_local.is_none());
            ensure!(is_fixed, "{target:?} does not exist, or is thread-local");
        }
        if let Content::Distance(Distance { to, from, .. }) = chunk.content {
            let is_known = owners.get(&to).is_some_and(|owner| owners.get(&from) == Some(owner));
            ensure!(is_known, "a distance must be between two labels of one function");
        }
        end = chunk.end(&module.machine);
    }
    Ok(())
}
