//! Finds the rule of the script that takes each input section: the first that matches.

use super::input::{Fate, FileId, ObjectFile, Section, SectionId};
use super::script::{Inputs, Item, SectionPattern, matches};
use super::symbols::Linker;
use crate::index::IndexVec;

#[derive(Clone, Copy)]
pub struct Claim<'a> {
    /// Its position among all rules for inputs, in the order of the script.
    pub position: usize,
    pub rule: &'a Inputs,
    pub pattern: &'a SectionPattern,
}

pub type Claims<'a> = IndexVec<FileId, IndexVec<SectionId, Option<Claim<'a>>>>;

/// Also marks what `/DISCARD/` takes, and what stripping does.
pub fn claim<'a>(linker: &mut Linker<'a>) -> Claims<'a> {
    let mut rules = Vec::new();
    for output in linker.script.outputs() {
        rules.extend(output.items.iter().filter_map(|item| match item {
            Item::Inputs(rule) => Some((rule, output.discards())),
            _ => None,
        }));
    }
    let strips = !linker.settings.keeps_debug_information;
    let claim_file = |file: &mut ObjectFile<'a>| {
        let own = rules.iter().enumerate().filter(|(_, (rule, _))| file.is_matched_by(&rule.file));
        let mut patterns = Vec::new();
        for (position, &(rule, discards)) in own {
            let applies =
                |it: &&SectionPattern| !it.excluded_files.iter().any(|it| file.is_matched_by(it));
            let claim = |pattern| (Claim { position, rule, pattern }, discards);
            patterns.extend(rule.sections.iter().filter(applies).map(claim));
        }
        let claim_section = |section: &mut Section<'a>| {
            let mut candidates = patterns.iter().filter(|_| section.fate == Fate::Kept);
            let found =
                candidates.find(|(claim, _)| matches(claim.pattern.name.as_bytes(), section.name));
            if found.is_some_and(|&(_, discards)| discards)
                || strips && section.is_debug_information()
            {
                section.fate = Fate::Discarded;
            }
            found.map(|&(claim, _)| claim)
        };
        file.sections.iter_mut().map(claim_section).collect()
    };
    linker.files.iter_mut().map(claim_file).collect()
}

impl ObjectFile<'_> {
    /// `archive:member` names both, and either may be left out. A plain pattern may match either.
    fn is_matched_by(&self, pattern: &str) -> bool {
        let fits = |pattern: &str, name: &str| {
            let last = name.rsplit('/').next().unwrap_or(name);
            [name, last].iter().any(|name| matches(pattern.as_bytes(), name.as_bytes()))
        };
        let parts = self.name.strip_suffix(')').and_then(|name| name.rsplit_once('('));
        match (pattern.split_once(':'), parts) {
            (Some((archive, member)), Some(own)) => {
                fits(archive, own.0) && (member.is_empty() || fits(member, own.1))
            }
            (Some((archive, file)), None) => archive.is_empty() && fits(file, &self.name),
            (None, Some((archive, member))) => fits(pattern, archive) || fits(pattern, member),
            // A source stands for the object that it would have become.
            (None, None) => {
                let object = std::path::Path::new(&self.name).with_extension("o");
                fits(pattern, &self.name) || fits(pattern, &object.to_string_lossy())
            }
        }
    }
}
