//! What an unknown name may have been meant to be.

use crate::front::check::Checker;
use crate::front::check::scope::{Entity, Namespace};
use crate::front::headers;
use crate::front::names::Name;
use crate::front::types::Ty;
use crate::source::{Diagnostic, Span};

/// Each guess reads every name in sight, so a flood of diagnostics gets none.
const MAX_GUESSES: usize = 100;
const MAX_LENGTH: usize = 64;

impl Checker<'_> {
    /// Reports `diagnostic`, with the header that declares `name` or the nearest that is declared.
    #[cold]
    pub fn report_unknown(&mut self, diagnostic: Diagnostic, name: Name, is_type: bool) {
        let text = self.text(name);
        let note = match headers::declaring(text).filter(|_| !self.is_sysy()) {
            Some(header) => Some(format!("`{text}` needs `#include <{header}>`")),
            None => {
                let fits = |entity| match entity {
                    Entity::Typedef(_) => is_type,
                    Entity::Global(global) => !is_type && !self.program.globals[global].implicit,
                    Entity::Local(_) => !is_type,
                    Entity::Enumerator(ty, _) => !is_type && !ty.is_error(),
                    Entity::Tag(_) | Entity::Label(_) => false,
                };
                let names = self.scopes.innermost_first().filter(|it| fits(it.entity));
                let basic = ["char", "double", "float", "int", "long", "short", "unsigned", "void"];
                let basic = basic.into_iter().filter(|_| is_type);
                self.tag_keyword(name)
                    .filter(|_| is_type)
                    .map(|keyword| format!("did you mean `{keyword} {text}`?"))
                    .or_else(|| self.guess(text, names.map(|it| self.text(it.name)).chain(basic)))
            }
        };
        self.report_with(diagnostic, note);
    }

    fn tag_keyword(&self, name: Name) -> Option<&'static str> {
        let binding = self.scopes.visible(name, Namespace::Tags)?;
        let Entity::Tag(ty) = binding.entity else { return None };
        Some(
            self.types()
                .record(ty)
                .map_or("enum", |it| if it.is_union { "union" } else { "struct" }),
        )
    }

    #[cold]
    pub(in crate::front::check) fn report_unknown_member(
        &mut self,
        error: Diagnostic,
        record: Ty,
        name: Name,
    ) {
        let (mut names, mut records) = (Vec::new(), vec![record]);
        while let Some(record) = records.pop() {
            for member in self.types().record(record).into_iter().flat_map(|it| it.members()) {
                let member = &self.types().members[member];
                match member.name {
                    Some(name) => names.push(self.text(name)),
                    None => records.push(member.ty),
                }
            }
        }
        let note = self.guess(self.text(name), names.into_iter());
        self.report_with(error, note);
    }

    fn report_with(&mut self, mut diagnostic: Diagnostic, note: Option<String>) {
        diagnostic.notes.extend(note.map(|note| (Span::NONE, note)));
        self.report(diagnostic);
    }

    /// The first of the nearest candidates, if a third of the letters or less are wrong.
    fn guess<'a>(&self, wrong: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
        if self.diagnostics.len() > MAX_GUESSES || wrong.len() > MAX_LENGTH {
            return None;
        }
        let (allowed, lowered) = (wrong.len() / 3, wrong.to_lowercase());
        let (_, nearest) = candidates
            .filter(|it| it.len().abs_diff(wrong.len()) <= allowed)
            .filter(|it| wrong.starts_with('_') || !it.starts_with('_'))
            .map(|it| (strsim::osa_distance(&lowered, &it.to_lowercase()), it))
            .filter(|&(distance, _)| distance <= allowed)
            .min_by_key(|&(distance, _)| distance)?;
        Some(format!("did you mean `{nearest}`?"))
    }
}
