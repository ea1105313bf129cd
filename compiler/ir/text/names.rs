//! Chooses the printed names of variables, slots and symbols.

use rustc_hash::FxHashMap;

use super::lexer::{is_name_byte, is_symbol_byte, quote};
use crate::index::IndexVec;
use crate::ir::{Function, LocalId, Operand, Param, SlotId, Var};

/// Temporaries are `%0`, `%1`; the versions of `x` are `%x`, `%x.1`; another `x` is `%x'2`.
pub struct Names {
    /// Empty for a variable that the function never mentions.
    pub vars: IndexVec<Var, String>,
    pub slots: IndexVec<SlotId, String>,
    /// The slots that are no parameters.
    pub declared_slots: Vec<SlotId>,
    /// The variables that are read but never assigned, so that nothing else gives their type.
    pub declared_vars: Vec<Var>,
}

impl Names {
    pub fn new(function: &Function) -> Self {
        let mut namer = Namer {
            function,
            vars: IndexVec::filled(String::new(), function.vars.len()),
            slots: IndexVec::filled(String::new(), function.slots.len()),
            stems: IndexVec::filled(String::new(), function.locals.len()),
            namesakes: FxHashMap::default(),
            versions: FxHashMap::default(),
        };
        for &param in &function.params {
            match param {
                Param::Scalar(var) => _ = namer.name_var(var),
                Param::Aggregate(_, slot) => _ = namer.name_slot(slot),
            }
        }
        let declared_slots = function.slots.ids().filter(|&slot| namer.name_slot(slot)).collect();
        for block in function.blocks.iter() {
            let phis = block.phis.iter().map(|phi| phi.dest);
            for dest in phis.chain(block.insts.iter().flat_map(|inst| inst.results())) {
                namer.name_var(dest);
            }
        }
        let mut declared_vars = Vec::new();
        function.for_each_operand(|operand| {
            if let Operand::Var(var) = operand
                && namer.name_var(var)
            {
                declared_vars.push(var);
            }
        });
        Names { vars: namer.vars, slots: namer.slots, declared_slots, declared_vars }
    }
}

struct Namer<'f> {
    function: &'f Function,
    vars: IndexVec<Var, String>,
    slots: IndexVec<SlotId, String>,
    stems: IndexVec<LocalId, String>,
    namesakes: FxHashMap<&'f str, u32>,
    versions: FxHashMap<(char, Option<LocalId>), u32>,
}

impl Namer<'_> {
    /// Whether the variable exists and had no name yet.
    fn name_var(&mut self, var: Var) -> bool {
        let is_new = self.vars.get(var).is_some_and(String::is_empty);
        if is_new {
            self.vars[var] = self.next_name('%', self.function.vars[var].local);
        }
        is_new
    }

    fn name_slot(&mut self, slot: SlotId) -> bool {
        let is_new = self.slots.get(slot).is_some_and(String::is_empty);
        if is_new {
            self.slots[slot] = self.next_name('$', self.function.slots[slot].local);
        }
        is_new
    }

    fn next_name(&mut self, sigil: char, local: Option<LocalId>) -> String {
        let local = local.filter(|&local| self.stems.get(local).is_some());
        let version = *self.versions.entry((sigil, local)).and_modify(|n| *n += 1).or_insert(0);
        match local {
            None => format!("{sigil}{version}"),
            Some(local) if version == 0 => format!("{sigil}{}", self.stem(local)),
            Some(local) => format!("{sigil}{}.{version}", self.stem(local)),
        }
    }

    fn stem(&mut self, local: LocalId) -> &str {
        if self.stems[local].is_empty() {
            let name = &*self.function.locals[local].name;
            let is_plain = name.starts_with(|first: char| !first.is_ascii_digit())
                && name.bytes().all(is_name_byte);
            let stem = if is_plain { name.to_owned() } else { quote(name.as_bytes()) };
            self.stems[local] =
                match self.namesakes.entry(name).and_modify(|n| *n += 1).or_insert(1) {
                    1 => stem,
                    count => format!("{stem}'{count}"),
                };
        }
        &self.stems[local]
    }
}

pub fn symbol_name(name: &str) -> String {
    if !name.is_empty() && name.bytes().all(is_symbol_byte) {
        format!("@{name}")
    } else {
        format!("@{}", quote(name.as_bytes()))
    }
}
