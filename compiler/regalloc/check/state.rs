//! Which names each place holds.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::ir::SlotId;
use crate::machine::{Constant, Reg};

/// A value in the terms of the original function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ValueName {
    Reg(Reg),
    Constant(Constant),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RegOrSlot {
    Reg(Reg),
    Slot(SlotId),
}

/// What is known at the border of a block.
#[derive(Clone, PartialEq)]
pub struct BorderState {
    held: FxHashSet<(RegOrSlot, ValueName)>,
    /// Names without a value on any path so far. Whatever a place holds will do for them.
    unset: FxHashSet<ValueName>,
}

impl BorderState {
    pub fn on_entry(unset: Vec<Reg>) -> Self {
        let unset = unset.into_iter().map(ValueName::Reg).collect();
        BorderState { held: FxHashSet::default(), unset }
    }

    /// What holds on both paths.
    pub fn meet(&self, other: &BorderState) -> BorderState {
        let mine = self
            .held
            .iter()
            .filter(|pair| other.held.contains(pair) || other.unset.contains(&pair.1));
        let theirs = other.held.iter().filter(|pair| self.unset.contains(&pair.1));
        let held = mine.chain(theirs).copied().collect();
        BorderState { held, unset: &self.unset & &other.unset }
    }
}

/// The same within a block, indexed both ways.
#[derive(Default)]
pub struct Holdings {
    names: FxHashMap<RegOrSlot, SmallVec<[ValueName; 2]>>,
    places: FxHashMap<ValueName, SmallVec<[RegOrSlot; 2]>>,
    unset: FxHashSet<ValueName>,
}

impl Holdings {
    pub fn load(&mut self, border: &BorderState) {
        *self = Holdings { unset: border.unset.clone(), ..Holdings::default() };
        border.held.iter().for_each(|&(place, name)| self.add(place, name));
    }

    pub fn save(&self, keep: impl Fn(ValueName) -> bool) -> BorderState {
        let kept = self.places.iter().filter(|(name, _)| keep(**name));
        let held = kept.flat_map(|(&name, places)| places.iter().map(move |&place| (place, name)));
        let unset = self.unset.iter().copied().filter(|&name| keep(name));
        BorderState { held: held.collect(), unset: unset.collect() }
    }

    pub fn holds(&self, place: RegOrSlot, name: ValueName) -> bool {
        self.unset.contains(&name) || self.places.get(&name).is_some_and(|all| all.contains(&place))
    }

    fn add(&mut self, place: RegOrSlot, name: ValueName) {
        self.names.entry(place).or_default().push(name);
        self.places.entry(name).or_default().push(place);
    }

    pub fn clear(&mut self, place: RegOrSlot) {
        for name in self.names.remove(&place).unwrap_or_default() {
            self.places.entry(name).or_default().retain(|other| *other != place);
        }
    }

    /// The name stands for a new value, which no place holds yet.
    pub fn forget(&mut self, name: ValueName) {
        self.unset.remove(&name);
        for place in self.places.remove(&name).unwrap_or_default() {
            self.names.entry(place).or_default().retain(|other| *other != name);
        }
    }

    pub fn put(&mut self, place: RegOrSlot, name: ValueName) {
        self.clear(place);
        self.add(place, name);
    }

    /// A constant that is held elsewhere already has its other names here too.
    pub fn make(&mut self, place: RegOrSlot, value: Constant) {
        let name = ValueName::Constant(value);
        match self.places.get(&name).and_then(|places| places.first()) {
            Some(&holder) => self.copy(place, holder),
            None => self.put(place, name),
        }
    }

    /// A copy in the allocated code.
    pub fn copy(&mut self, dest: RegOrSlot, source: RegOrSlot) {
        let names = self.names.get(&source).cloned().unwrap_or_default();
        self.clear(dest);
        names.into_iter().for_each(|name| self.add(dest, name));
    }

    /// A copy in the original.
    pub fn rename(&mut self, dest: ValueName, source: ValueName) {
        if dest == source {
            return;
        }
        self.forget(dest);
        if self.unset.contains(&source) {
            self.unset.insert(dest);
        }
        let places = self.places.get(&source).cloned().unwrap_or_default();
        places.into_iter().for_each(|place| self.add(place, dest));
    }
}
