//! Describes the declarations for a debugger. Nothing here may change the code.

mod tracker;
mod types;

pub use tracker::Tracker;

use super::UnitLowering;
use super::function::FunctionLowering;
use super::place::LocalStorage;
use crate::front::names::Name;
use crate::front::tree::{Definition, Global, GlobalId, Linkage};
use crate::front::types::LocalId;
use crate::ir::debug::{self, Form, Routine, Unit, Variable, VariableKind};
use crate::ir::{Operand, SlotId};
use crate::source::SourceMap;
use types::TypeTable;

/// What is known of the unit so far.
#[derive(Default)]
pub struct Description {
    types: TypeTable,
    routines: Vec<Routine>,
    /// The static locals, which get their symbols only when something reaches them.
    statics: Vec<(usize, debug::VariableId, GlobalId)>,
}

impl UnitLowering<'_> {
    fn text(&self, name: Option<Name>) -> Option<Box<str>> {
        name.map(|name| self.program.names.text(name).into())
    }

    fn static_home(&self, id: GlobalId) -> debug::Home {
        self.symbols[id].map_or(debug::Home::None, debug::Home::Symbol)
    }

    fn static_variable(&self, id: GlobalId, types: &mut TypeTable) -> Variable {
        let Global { name, ty, span, linkage, .. } = self.program.globals[id];
        let is_external = linkage == Linkage::External;
        let kind = if is_external { VariableKind::External } else { VariableKind::Private };
        let ty = types.id(&self.program.types, ty);
        Variable { name: self.text(name), span, ty, kind, home: self.static_home(id) }
    }

    /// For the function that was described last.
    pub(super) fn forget_frame_homes(&mut self) {
        let routine = self.description.as_mut().and_then(|it| it.routines.last_mut());
        for variable in routine.into_iter().flat_map(|it| it.variables.iter_mut()) {
            if let debug::Home::Slot(_) | debug::Home::Behind(_) = variable.home {
                variable.home = debug::Home::None;
            }
        }
    }

    pub(super) fn finish_description(&mut self, sources: &SourceMap) {
        let Some(Description { mut types, mut routines, statics }) = self.description.take() else {
            return;
        };
        for (routine, variable, global) in statics {
            routines[routine].variables[variable].home = self.static_home(global);
        }
        let is_shown = |&(id, global): &(GlobalId, &Global)| {
            matches!(global.definition, Definition::Tentative | Definition::Data(_))
                && global.linkage != Linkage::None
                && (self.symbols[id].is_some() || !sources.is_system(global.span))
        };
        let globals = self.program.globals.entries().filter(is_shown);
        let globals = globals.map(|(id, _)| self.static_variable(id, &mut types)).collect();
        let declared = self.program.file_types.iter().filter(|it| !sources.is_system(it.1));
        let declared = declared.filter_map(|it| types.id(&self.program.types, it.0)).collect();
        let types = types.finish(self);
        self.module.debug.push(Unit { types, declared, routines, globals, ..Unit::default() });
    }
}

impl FunctionLowering<'_, '_> {
    /// `anchor` holds the address of a variable-length array.
    pub fn describe_local(&mut self, id: LocalId, kind: VariableKind, anchor: Option<SlotId>) {
        if self.code.tracker.is_none() {
            return;
        }
        let (local, home) = (self.program.locals[id], self.home(id));
        let name = self.unit.text(local.name);
        let (Some(tracker), Some(description)) =
            (&mut self.code.tracker, &mut self.unit.description)
        else {
            return;
        };
        let (home, binding) = match (home, anchor) {
            (_, Some(slot)) => (debug::Home::Behind(slot), None),
            (LocalStorage::Slot(slot), _) if self.uses_slots => (debug::Home::Slot(slot), None),
            (LocalStorage::Slot(slot), _) => {
                (debug::Home::None, Some((Form::Address, Operand::Slot(slot, 0))))
            }
            (LocalStorage::Register(_), _) => (debug::Home::None, None),
            (LocalStorage::Var(var), _) => (debug::Home::None, Some((Form::Whole, var.into()))),
            (LocalStorage::Dynamic(var), _) => {
                (debug::Home::None, Some((Form::Address, var.into())))
            }
        };
        let ty = description.types.id(&self.program.types, local.ty);
        tracker.declare(Variable { name, span: local.span, ty, kind, home }, binding);
    }

    pub fn describe_static(&mut self, id: GlobalId) {
        let (Some(tracker), Some(mut description)) =
            (&mut self.code.tracker, self.unit.description.take())
        else {
            return;
        };
        let variable = tracker.declare(self.unit.static_variable(id, &mut description.types), None);
        description.statics.push((description.routines.len(), variable, id));
        self.unit.description = Some(description);
    }

    pub fn describe_function(&mut self, global: &Global) {
        let name = self.unit.text(global.name).unwrap_or_default();
        let (Some(tracker), Some(description)) =
            (self.code.tracker.take(), &mut self.unit.description)
        else {
            return;
        };
        let types = &self.program.types;
        let (scopes, variables, tracking) = tracker.finish();
        self.code.function.debug = Some(Box::new(tracking));
        description.routines.push(Routine {
            symbol: self.code.function.symbol,
            name,
            span: global.span,
            is_external: global.linkage == Linkage::External,
            signature: types.signature(global.ty).map(|it| description.types.signature(types, it)),
            scopes,
            variables,
        });
    }
}
