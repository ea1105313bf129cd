//! Which names each place holds.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::ir::SlotId;
use crate::machine::{Constant, Reg};

/// A value in the terms of the original function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    Reg(Reg),
    Constant(Constant),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Reg(Reg),
    Slot(SlotId),
}

/// What is known at the border of a block.
#[derive(Clone, PartialEq)]
pub struct Facts {
    held: FxHashSet<(Place, Name)>,
    /// Names without a value on any path so far. Whatever a place holds will do for them.
    unset: FxHashSet<Name>,
}

impl Facts {
    pub fn on_entry(unset: Vec<Reg>) -> Self {
        Facts { held: FxHashSet::default(), unset: unset.into_iter().map(Name::Reg).collect() }
    }

    /// What holds on both paths.
    pub fn meet(&self, other: &Facts) -> Facts {
        let mine = self
            .held
            .iter()
            .filter(|pair| other.held.contains(pair) || other.unset.contains(&pair.1));
        let theirs = other.held.iter().filter(|pair| self.unset.contains(&pair.1));
        Facts { held: mine.chain(theirs).copied().collect(), unset: &self.unset & &other.unset }
    }
}

/// The same within a block, indexed both ways.
#[derive(Default)]
pub struct State {
    names: FxHashMap<Place, SmallVec<[Name; 2]>>,
    places: FxHashMap<Name, SmallVec<[Place; 2]>>,
    unset: FxHashSet<Name>,
}

impl State {
    pub fn load(&mut self, facts: &Facts) {
        *self = State { unset: facts.unset.clone(), ..State::default() };
        facts.held.iter().for_each(|&(place, name)| self.add(place, name));
    }

    pub fn save(&self, keep: impl Fn(Name) -> bool) -> Facts {
        let kept = self.places.iter().filter(|(name, _)| keep(**name));
        let held = kept.flat_map(|(&name, places)| places.iter().map(move |&place| (place, name)));
        let unset = self.unset.iter().copied().filter(|&name| keep(name));
        Facts { held: held.collect(), unset: unset.collect() }
    }

    pub fn holds(&self, place: Place, name: Name) -> bool {
        self.unset.contains(&name) || self.places.get(&name).is_some_and(|all| all.contains(&place))
    }

    fn add(&mut self, place: Place, name: Name) {
        self.names.entry(place).or_default().push(name);
        self.places.entry(name).or_default().push(place);
    }

    pub fn clear(&mut self, place: Place) {
        for name in self.names.remove(&place).unwrap_or_default() {
            self.places.entry(name).or_default().retain(|other| *other != place);
        }
    }

    /// The name stands for a new value, which no place holds yet.
    pub fn forget(&mut self, name: Name) {
        self.unset.remove(&name);
        for place in self.places.remove(&name).unwrap_or_default() {
            self.names.entry(place).or_default().retain(|other| *other != name);
        }
    }

    pub fn put(&mut self, place: Place, name: Name) {
        self.clear(place);
        self.add(place, name);
    }

    /// A constant that is held elsewhere already has its other names here too.
    pub fn make(&mut self, place: Place, value: Constant) {
        let name = Name::Constant(value);
        match self.places.get(&name).and_then(|places| places.first()) {
            Some(&holder) => self.copy(place, holder),
            None => self.put(place, name),
        }
    }

    /// A copy in the allocated code.
    pub fn copy(&mut self, dest: Place, source: Place) {
        let names = self.names.get(&source).cloned().unwrap_or_default();
        self.clear(dest);
        names.into_iter().for_each(|name| self.add(dest, name));
    }

    /// A copy in the original.
    pub fn rename(&mut self, dest: Name, source: Name) {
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
