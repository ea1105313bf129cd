//! The entries of functions, with their scopes, inlined calls and variables.

use std::ops::Range;

use gimli::write::{self, AttributeValue, Expression, UnitEntryId};
use rustc_hash::FxHashMap;

use super::locations::{Stay, symbol_address};
use super::{Placed, UnitWriter, origin_ranges};
use crate::index::{Id, IndexVec, define_id};
use crate::ir::debug::{Home, Instance, Routine, ScopeId, Variable, VariableKind};
use crate::ir::{InlineId, SymbolId};

define_id!(NodeId, "node");

/// A scope of the function itself, or of one call that was inlined into it.
type Key = (Option<InlineId>, ScopeId);

/// A scope that has code.
struct Node {
    entry: UnitEntryId,
    outer: Option<NodeId>,
    ranges: Vec<Range<u32>>,
}

struct Tree<'a> {
    placed: Placed<'a>,
    stays: FxHashMap<Instance, Vec<Stay<'a>>>,
    nodes: IndexVec<NodeId, Node>,
    ids: FxHashMap<Key, NodeId>,
}

impl<'a> UnitWriter<'a> {
    pub(super) fn function(&mut self, placed: Placed<'a>) {
        let (nodes, ids) = Default::default();
        let mut tree = Tree { placed, stays: placed.stays(), nodes, ids };
        let root = self.node(&mut tree, (None, ScopeId::outermost()));
        for range in origin_ranges(placed.code).filter(|it| it.start < it.end) {
            let scope = range.snapshot.map_or(ScopeId::outermost(), |it| it.state.scope);
            let mut next = Some(self.node(&mut tree, (range.origin.inlined, scope)));
            while let Some(Node { outer, ranges, .. }) = next.map(|id| &mut tree.nodes[id]) {
                match ranges.last_mut() {
                    Some(last) if last.end == range.start => last.end = range.end,
                    _ => ranges.push(range.start..range.end),
                }
                next = *outer;
            }
        }
        // Padding before the first instruction with an origin belongs to the function too.
        tree.nodes[root].ranges = Vec::from_iter(Some(0..placed.code.text.bytes.len() as u32));
        tree.nodes.iter().for_each(|node| self.set_ranges(node, placed));
        self.finish_types(|slot| placed.slot_offset(slot));
    }

    fn set_ranges(&mut self, Node { entry, ranges, .. }: &Node, placed: Placed) {
        if let [only] = &ranges[..] {
            return self.set_extent(*entry, placed, only.clone());
        }
        if self.code_shrinks() {
            let ranges = ranges.iter().map(|range| placed.absolute_range(range.clone()));
            return self.set_range_list(*entry, ranges.collect());
        }
        let (base, start) = self.list_base(placed);
        let pair = |range: &Range<u32>| write::Range::OffsetPair {
            begin: start + u64::from(range.start),
            end: start + u64::from(range.end),
        };
        let base = base.map(|address| write::Range::BaseAddress { address });
        self.set_range_list(*entry, base.into_iter().chain(ranges.iter().map(pair)).collect());
    }

    fn node(&mut self, tree: &mut Tree<'a>, key @ (inlined, scope): Key) -> NodeId {
        if let Some(&id) = tree.ids.get(&key) {
            return id;
        }
        let function = tree.placed.function;
        let call = inlined.map(|id| function.inlined_calls[id]);
        let (unit, routine) = self.program.routines[&call.map_or(function.symbol, |it| it.callee)];
        let (outer, entry) = if let Some(outer) = routine.scopes[scope].outer {
            let outer = self.node(tree, (inlined, outer));
            (Some(outer), self.add(tree.nodes[outer].entry, gimli::DW_TAG_lexical_block, None))
        } else if let Some(call) = call {
            let state = function.debug.as_ref().zip(call.site.state);
            let scope = state.map_or(ScopeId::outermost(), |(it, id)| it.states[id].scope);
            let outer = self.node(tree, (call.site.inlined, scope));
            let entry = self.add(tree.nodes[outer].entry, gimli::DW_TAG_inlined_subroutine, None);
            let origin = AttributeValue::UnitRef(self.abstract_routine(call.callee));
            self.set(entry, gimli::DW_AT_abstract_origin, origin);
            self.set_place(entry, [gimli::DW_AT_call_file, gimli::DW_AT_call_line], call.site.span);
            (Some(outer), entry)
        } else {
            let entry = self.subprogram(unit, routine);
            let mut base = Expression::new();
            base.op(gimli::DW_OP_call_frame_cfa);
            self.set(entry, gimli::DW_AT_frame_base, AttributeValue::Exprloc(base));
            (None, entry)
        };
        for &id in &routine.scopes[scope].variables {
            let variable = &routine.variables[id];
            let own = self.variable(entry, unit, variable);
            if let Some(location) =
                tree.placed.frame_home(variable.home, call.map_or(0, |it| it.first_slot.index()))
            {
                self.set(own, gimli::DW_AT_location, AttributeValue::Exprloc(location));
            } else if let Some(stays) = tree.stays.get(&Instance { inlined, id }) {
                let list = tree.placed.location_list(
                    self.program.module,
                    stays,
                    self.list_base(tree.placed),
                );
                if !list.0.is_empty() {
                    let list = self.unit.locations.add(list);
                    self.set(own, gimli::DW_AT_location, AttributeValue::LocationListRef(list));
                }
            } else if matches!(variable.home, Home::Symbol(it) if tree.stale_globals().any(|&stale| stale == it))
            {
                self.unit.get_mut(own).delete(gimli::DW_AT_location);
            }
        }
        if routine.scopes[scope].outer.is_none() {
            self.hide_stale_globals(tree, routine, entry);
        }
        if outer.is_none() && routine.signature.as_ref().is_some_and(|it| it.is_variadic) {
            self.add(entry, gimli::DW_TAG_unspecified_parameters, None);
        }
        let id = tree.nodes.push(Node { entry, outer, ranges: Vec::new() });
        tree.ids.insert(key, id);
        id
    }

    fn subprogram(&mut self, unit: usize, routine: &Routine) -> UnitEntryId {
        let entry = self.add(self.unit.root(), gimli::DW_TAG_subprogram, Some(&routine.name));
        self.set_flag(entry, gimli::DW_AT_external, routine.is_external);
        self.set_declaration(entry, routine.span);
        if let Some(signature) = &routine.signature {
            self.set_flag(entry, gimli::DW_AT_prototyped, signature.is_prototyped);
            self.set_type(entry, unit, signature.result);
        }
        entry
    }

    /// What inlined calls refer to. Each of them lists its variables itself.
    fn abstract_routine(&mut self, symbol: SymbolId) -> UnitEntryId {
        if let Some(&entry) = self.abstract_routines.get(&symbol) {
            return entry;
        }
        let (unit, routine) = self.program.routines[&symbol];
        let entry = self.subprogram(unit, routine);
        self.set(entry, gimli::DW_AT_inline, AttributeValue::Inline(gimli::DW_INL_inlined));
        self.abstract_routines.insert(symbol, entry);
        entry
    }

    /// An entry with a location only if the variable has a symbol.
    pub(super) fn variable(
        &mut self,
        parent: UnitEntryId,
        unit: usize,
        variable: &Variable,
    ) -> UnitEntryId {
        let tag = match variable.kind {
            VariableKind::Parameter => gimli::DW_TAG_formal_parameter,
            VariableKind::Private | VariableKind::External => gimli::DW_TAG_variable,
        };
        let entry = self.add(parent, tag, variable.name.as_deref());
        self.set_flag(entry, gimli::DW_AT_external, variable.kind == VariableKind::External);
        self.set_declaration(entry, variable.span);
        self.set_type(entry, unit, variable.ty);
        let mut location = Expression::new();
        if let Home::Symbol(symbol) = variable.home
            && let Some(address) = symbol_address(self.program.module, symbol, 0)
        {
            location.op_addr(address);
            if self.program.module.symbols[symbol].traits.thread_local.is_some() {
                // The relocation makes it an offset in the thread's block.
                location.op(gimli::DW_OP_GNU_push_tls_address);
            }
        } else if variable.kind != VariableKind::External {
            return entry;
        }
        // Without even an empty location, gdb would look for an external name in the symbol table.
        self.set(entry, gimli::DW_AT_location, AttributeValue::Exprloc(location));
        entry
    }

    /// Shadows each global whose memory may be behind by a local without a location.
    fn hide_stale_globals(&mut self, tree: &Tree<'a>, routine: &Routine, entry: UnitEntryId) {
        let own = &routine.scopes[ScopeId::outermost()].variables;
        for symbol in tree.stale_globals() {
            if let Some(&(unit, global)) = self.program.globals.get(symbol)
                && own.iter().all(|&id| routine.variables[id].name != global.name)
            {
                let (kind, home) = (VariableKind::Private, Home::None);
                self.variable(entry, unit, &Variable { kind, home, ..global.clone() });
            }
        }
    }
}

impl Tree<'_> {
    fn stale_globals(&self) -> impl Iterator<Item = &SymbolId> {
        self.placed.function.debug.iter().flat_map(|tracking| &tracking.stale_globals)
    }
}
