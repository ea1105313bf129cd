//! What sources say of their own warnings, as with `#pragma GCC diagnostic`.
//!
//! Most warnings are found long after their text was read, so the settings are kept by place. Each
//! setting points to the one before it, and a region of text names the last that is in force there.
//! Regions overlap where the same text is read twice, as a header or as a macro's argument.

use super::Span;
use std::ops::Range;
use std::sync::{PoisonError, RwLock, RwLockWriteGuard};

/// What becomes of a warning, from the mildest up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Treatment {
    Ignored,
    Warning,
    Error,
}

/// A chain of settings. The default is the empty one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings(Option<usize>);

#[derive(Clone, Copy, Debug)]
pub struct RegionId(usize);

#[derive(Debug)]
struct Setting {
    /// A warning or a group of them.
    name: Box<str>,
    treatment: Treatment,
    earlier: Settings,
}

#[derive(Debug, Default)]
struct Tables {
    settings: Vec<Setting>,
    regions: Vec<(Range<u32>, Settings)>,
}

#[derive(Debug, Default)]
pub struct WarningControl(RwLock<Tables>);

impl WarningControl {
    pub fn add_setting(&self, earlier: Settings, name: &str, treatment: Treatment) -> Settings {
        let settings = &mut self.write().settings;
        settings.push(Setting { name: name.into(), treatment, earlier });
        Settings(Some(settings.len() - 1))
    }

    pub fn add_region(&self, offsets: Range<u32>, settings: Settings) -> RegionId {
        let regions = &mut self.write().regions;
        regions.push((offsets, settings));
        RegionId(regions.len() - 1)
    }

    pub fn end_region(&self, RegionId(index): RegionId, end: u32) {
        self.write().regions[index].0.end = end;
    }

    /// Whether any source asks for a warning, which the flags may not have done.
    pub fn turns_any_on(&self) -> bool {
        let tables = self.0.read().unwrap_or_else(PoisonError::into_inner);
        tables.settings.iter().any(|it| it.treatment != Treatment::Ignored)
    }

    /// For each time that `span` was read, what `judge` says of the latest setting that it does
    /// not pass over.
    pub fn verdicts<T>(
        &self,
        span: Span,
        judge: impl Fn(&str, Treatment) -> Option<T>,
    ) -> Vec<Option<T>> {
        let tables = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let last = |Settings(index)| index.map(|index| &tables.settings[index]);
        let verdict = |settings| {
            let mut chain = std::iter::successors(last(settings), |it| last(it.earlier));
            chain.find_map(|it| judge(&it.name, it.treatment))
        };
        let around = tables.regions.iter().filter(|(offsets, _)| offsets.contains(&span.start));
        around.map(|&(_, settings)| verdict(settings)).collect()
    }

    fn write(&self) -> RwLockWriteGuard<'_, Tables> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
