//! The symbols that the script defines, and those that it and the flags ask for.

use rustc_hash::FxHashMap;

use super::input::{Binding, SymbolSection};
use super::landmarks::Landmark;
use super::script::DOT;
use super::symbols::{Linker, Meaning};
use crate::index::define_id;
use crate::source::Span;

define_id!(ScriptedId, "scripted");

pub struct Scripted<'a> {
    pub name: &'a [u8],
    pub span: Span,
    /// Only a `PROVIDE` defines it.
    pub is_provided: bool,
}

impl<'a> Linker<'a> {
    pub(super) fn add_scripted(
        &mut self,
        name: &'a [u8],
        span: Span,
        is_provided: bool,
    ) -> ScriptedId {
        *self
            .scripted_names
            .entry(name)
            .or_insert_with(|| self.scripted.push(Scripted { name, span, is_provided }))
    }

    /// `None` if neither the flags nor the script name one.
    pub(super) fn entry(&self) -> Option<&'a str> {
        self.settings.entry.as_deref().or(self.script.entry.as_ref().map(|it| &*it.text))
    }

    /// Whether the files or the script say where the program starts.
    pub fn has_entry(&self) -> bool {
        self.defines("_start") || self.entry().is_some_and(|name| self.defines(name))
    }

    /// The names that the flags and the script use, outside of any `PROVIDE`.
    pub(super) fn named_roots(&self) -> Vec<&'a [u8]> {
        let (mut assigned, mut other) = (Vec::new(), Vec::new());
        self.script.visit(
            |it| assigned.extend((!it.is_provided).then_some(&it.value)),
            |it| other.push(it),
        );
        let mut names = vec![self.entry().unwrap_or("_start")];
        names
            .extend(self.settings.undefined.iter().chain(&self.script.externs).map(String::as_str));
        assigned
            .into_iter()
            .chain(other)
            .for_each(|expr| expr.for_each_symbol(&mut |name| names.push(name)));
        names.into_iter().filter(|&name| name != DOT).map(str::as_bytes).collect()
    }

    /// Puts into force each `PROVIDE` whose symbol is used and not defined. Its value may then ask
    /// for more.
    pub(super) fn bind_script_symbols(&mut self) {
        let assignments = self.script.assignments().into_iter().rev().filter(|it| it.is_provided);
        let provided: FxHashMap<_, _> =
            assignments.map(|it| (it.target.text.as_bytes(), it)).collect();
        let (mut pending, mut seen_files) = (self.roots.clone(), 0);
        while seen_files < self.files.len() || !pending.is_empty() {
            let symbols = self.files.iter().skip(seen_files).flat_map(|file| file.symbols.iter());
            let used = symbols
                .filter(|it| it.home == SymbolSection::Undefined && it.binding != Binding::Local);
            pending.extend(used.map(|symbol| symbol.name));
            seen_files = self.files.len();
            for name in std::mem::take(&mut pending) {
                if self.lookup(name) != Meaning::Missing {
                    continue;
                }
                let Some(assignment) = provided.get(name) else {
                    self.bind_bound(name);
                    if let Some(landmark) = Landmark::named(name) {
                        let id = self.add_scripted(name, Span::NONE, true);
                        self.landmarks.push((landmark, id));
                        let overrides = landmark.overrides().iter().map(|it| it.as_bytes());
                        pending.extend(overrides.filter(|it| provided.contains_key(it)));
                    }
                    continue;
                };
                self.add_scripted(name, assignment.target.span, true);
                assignment.value.for_each_symbol(&mut |name| pending.push(name.as_bytes()));
            }
            self.roots.extend(&pending);
            pending.iter().for_each(|&name| self.need(name));
            self.search_archives();
        }
    }

    /// `__start_NAME` and `__stop_NAME` enclose the sections of that name.
    fn bind_bound(&mut self, name: &'a [u8]) {
        for (side, prefix) in ["__start_", "__stop_"].into_iter().enumerate() {
            if let Some(section) = name.strip_prefix(prefix.as_bytes())
                && self.kept_sections().any(|(_, own)| own.name == section)
            {
                let id = self.add_scripted(name, Span::NONE, true);
                self.bounds.entry(section).or_default()[side] = Some(id);
            }
        }
    }
}
