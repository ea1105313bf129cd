//! Interprocedural effects: which memory each function may change (MOD) and read (REF).
//!
//! Each body is scanned for what it does itself. The call graph gets two more nodes: unknown
//! code, which may touch whatever is exported or has escaped and call back any exported or
//! address-taken function, and "a pointer", which leads to any address-taken function. Summaries
//! are then joined over its strongly connected components, callees first.
//!
//! `docs/assumptions.md` lists what this takes for granted of the code that it cannot see.

use std::sync::Arc;

use super::{
    Adjacency, Base, BitSet, Cfg, Component, Footprint, Location, Mode, Pointers, Summary, TagSet,
};
use crate::index::{Id, IndexVec, define_id};
use crate::ir::{
    AbiType, AliasTag, Call, Callbacks, Function, Linkage, Module, Op, Origin, Purity, SymbolId,
    SymbolKind, Terminator,
};
use crate::parallel;

/// Where a call leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Symbol(SymbolId),
    Pointer,
    Unknown,
}

impl Callee {
    pub fn of(call: &Call) -> Callee {
        call.direct_callee().map_or(Callee::Pointer, Callee::Symbol)
    }

    fn node(self) -> Node {
        Node::new(match self {
            Callee::Pointer => 0,
            Callee::Unknown => 1,
            Callee::Symbol(symbol) => 2 + symbol.index(),
        })
    }
}

define_id!(Node, "node");

/// Something that a function does itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Access(Mode, Location),
    Call(Callee),
    /// A volatile access or a trap.
    Act,
}

/// Visits a function's own effects, with where each stands. Its slots are no part of them.
pub fn for_each_effect(
    module: &Module,
    function: &Function,
    pointers: &Pointers,
    mut visit: impl FnMut(Effect, Origin),
) {
    let access = |mode, location: Location| {
        (!matches!(location.base, Base::Slot(_))).then_some(Effect::Access(mode, location))
    };
    for block in function.blocks.iter() {
        for inst in block.insts.iter().filter(|inst| !inst.op.is_pure()) {
            let mut visit = |effect| visit(effect, inst.origin);
            pointers.for_each_access(module, &inst.op, |mode, location| {
                access(mode, location).into_iter().for_each(&mut visit);
            });
            match &inst.op {
                Op::Call(call) => visit(Effect::Call(Callee::of(call))),
                op if op.is_barrier() => {
                    [Effect::Act, Effect::Call(Callee::Unknown)].into_iter().for_each(visit)
                }
                op => op.is_volatile().then_some(Effect::Act).into_iter().for_each(visit),
            }
        }
        let last = match (&block.terminator, function.result) {
            (&Terminator::Return(Some(from)), Some(AbiType::Aggregate(layout))) => {
                access(Mode::Read, pointers.bytes(from, module.layouts[layout].size))
            }
            (Terminator::Trap, _) => Some(Effect::Act),
            (Terminator::Goto(goto), _) => goto.edges.is_empty().then_some(Effect::Act),
            (Terminator::Jump(_) | Terminator::Branch { .. } | Terminator::Switch(_), _)
            | (Terminator::Return(_) | Terminator::ReturnValues(_) | Terminator::Unreachable, _) => {
                None
            }
        };
        last.into_iter().for_each(|effect| visit(effect, block.terminator_origin));
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Exposure {
    /// Code outside the module can name it.
    pub exported: bool,
    pub address_taken: bool,
    /// Some instruction of the module stores to it by name.
    pub written: bool,
    /// Some instruction of the module loads from it by name.
    pub read: bool,
    /// It is an alias or the target of one, so another symbol may name the same memory.
    pub is_aliased: bool,
    /// It is data that never changes.
    pub constant: bool,
}

impl Exposure {
    /// Whether a pointer or unknown code can reach it.
    #[inline]
    pub fn is_exposed(self) -> bool {
        self.exported || self.address_taken
    }
}

#[derive(Clone, Debug)]
pub struct Effects {
    exposure: IndexVec<SymbolId, Exposure>,
    summaries: IndexVec<Node, Arc<Summary>>,
    /// The calls that no body shows: those of unknown code and of pointers.
    hidden_calls: Vec<(Callee, Callee)>,
}

/// What one body does itself.
struct Scan {
    effects: Vec<Effect>,
    escaped: BitSet<SymbolId>,
    has_cycle: bool,
}

impl Effects {
    /// In a `whole_program`, only `main` and the symbols marked as used are exported.
    pub fn new(module: &Module, whole_program: bool) -> Self {
        let scans = parallel::map(
            module.functions.iter().collect(),
            |it| it.size(),
            |function| {
                let pointers = Pointers::new(function);
                let mut effects = Vec::new();
                for_each_effect(module, function, &pointers, |effect, _| effects.push(effect));
                let escaped = pointers.escaped_globals().clone();
                Scan { effects, escaped, has_cycle: has_cycle(function) }
            },
        );
        let exposure = expose(module, &scans, whole_program);
        let hidden_calls = hidden_calls(module, &exposure, &scans, whole_program);
        let mut effects = Effects { exposure, summaries: IndexVec::new(), hidden_calls };
        effects.close(module, &scans);
        effects
    }

    fn close(&mut self, module: &Module, scans: &[Scan]) {
        let nodes = module.symbols.len() + 2;
        let mut calls: Vec<_> =
            self.hidden_calls.iter().map(|c| (c.0.node(), c.1.node())).collect();
        let mut own: IndexVec<Node, Option<Box<Summary>>> = IndexVec::filled(None, nodes);
        let pointer = Summary { calls_through_pointer: true, ..Summary::default() };
        own[Callee::Pointer.node()] = Some(Box::new(pointer));
        let unknown = Summary { calls_unknown: true, ..declared_summary(Purity::Unknown) };
        own[Callee::Unknown.node()] = Some(Box::new(unknown));
        for (id, symbol) in module.symbols.entries() {
            if symbol.kind == SymbolKind::Function && !symbol.is_final() {
                let summary = declared_summary(symbol.traits.purity);
                own[Callee::Symbol(id).node()] = Some(Box::new(summary));
            }
        }
        for (function, scan) in module.functions.iter().zip(scans) {
            let node = Callee::Symbol(function.symbol).node();
            let summary = own[node].get_or_insert_default();
            summary.may_run_forever |= scan.has_cycle;
            for &effect in &scan.effects {
                match effect {
                    Effect::Access(mode, location) => self.add_access(summary, mode, location),
                    Effect::Call(callee) => calls.push((node, callee.node())),
                    Effect::Act => summary.acts = true,
                }
            }
        }

        let callees = Adjacency::new(nodes, &calls);
        let mut called_back = None;
        for id in module.symbols.ids().filter(|&id| Effects::reads_by_callback(module, id)) {
            let reads = called_back.get_or_insert_with(|| reads_of_unknown_code(&own, &callees));
            own[Callee::Symbol(id).node()].get_or_insert_default().reads.include(reads);
        }
        self.summaries = IndexVec::filled(Arc::default(), nodes);
        let mut last_caller: IndexVec<Node, Option<Node>> = IndexVec::filled(None, nodes);
        for Component { members, is_recursive } in Component::find_all(nodes, &callees) {
            if own[members[0]].is_none() && callees.of(members[0]).is_empty() {
                continue;
            }
            let mut summary = Summary { may_run_forever: is_recursive, ..Summary::default() };
            for &member in &members {
                own[member].iter().for_each(|own| summary.include(own));
                for &callee in callees.of(member) {
                    if last_caller[callee].replace(members[0]) != Some(members[0]) {
                        summary.include(&self.summaries[callee]);
                    }
                }
            }
            let summary = Arc::new(summary);
            members.iter().for_each(|&member| self.summaries[member] = summary.clone());
        }
    }

    fn add_access(&self, summary: &mut Summary, mode: Mode, Location { base, tag, .. }: Location) {
        let footprint = if mode == Mode::Write { &mut summary.writes } else { &mut summary.reads };
        match base {
            Base::Global(global) => {
                footprint.globals.insert(global);
                if self.exposure[global].is_exposed() {
                    footprint.to_exposed.insert(tag);
                }
            }
            Base::Slot(_) | Base::Unknown => footprint.through_pointer.insert(tag),
        }
    }

    #[inline]
    pub fn summary(&self, callee: Callee) -> &Summary {
        &self.summaries[callee.node()]
    }

    #[inline]
    pub fn exposure(&self, symbol: SymbolId) -> Exposure {
        self.exposure[symbol]
    }

    /// The edges of the call graph that no instruction shows, as caller and callee.
    pub fn hidden_calls(&self) -> &[(Callee, Callee)] {
        &self.hidden_calls
    }

    /// Whether the module's body for a function is the one that every call runs.
    pub fn has_final_body(module: &Module, symbol: SymbolId) -> bool {
        module.symbols[symbol].kind == SymbolKind::Function && module.symbols[symbol].is_final()
    }

    /// Whether it is declared to change nothing, but may read whatever it can call back.
    pub fn reads_by_callback(module: &Module, symbol: SymbolId) -> bool {
        let symbol = &module.symbols[symbol];
        symbol.traits.purity == Purity::ReadOnly
            && symbol.traits.callbacks != Callbacks::None
            && !symbol.is_final()
    }
}

/// The graph is built only if some edge leads back in the order of the blocks.
fn has_cycle(function: &Function) -> bool {
    let mut leads_back = false;
    for (id, block) in function.blocks.entries() {
        block.terminator.for_each_successor(|to| leads_back |= to <= id);
    }
    leads_back && Cfg::of(function).has_cycle()
}

/// What unknown code may read, itself or by calling back.
fn reads_of_unknown_code(
    own: &IndexVec<Node, Option<Box<Summary>>>,
    callees: &Adjacency<Node, Node>,
) -> Footprint {
    let (mut reads, mut seen) = (Footprint::default(), IndexVec::filled(false, own.len()));
    let mut work = vec![Callee::Unknown.node()];
    while let Some(node) = work.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            own[node].iter().for_each(|summary| reads.include(&summary.reads));
            work.extend(callees.of(node));
        }
    }
    reads
}

fn declared_summary(purity: Purity) -> Summary {
    let mut summary = Summary::default();
    if purity != Purity::Const {
        summary.reads.through_pointer.insert(AliasTag::ANY);
    }
    if purity == Purity::Unknown {
        summary.writes.through_pointer = TagSet::ALL;
        summary.acts = true;
    }
    summary
}

fn expose(module: &Module, scans: &[Scan], whole_program: bool) -> IndexVec<SymbolId, Exposure> {
    let mut exposure: IndexVec<SymbolId, Exposure> = (module.symbols.iter())
        .map(|symbol| {
            let is_visible = symbol.linkage != Linkage::Internal && !whole_program;
            let is_foreign = !symbol.defined || symbol.linkage == Linkage::InlineOnly;
            Exposure {
                exported: is_visible || is_foreign || symbol.traits.used,
                ..Default::default()
            }
        })
        .collect();
    for scan in scans {
        scan.escaped.iter().for_each(|symbol| exposure[symbol].address_taken = true);
        for effect in &scan.effects {
            if let Effect::Access(mode, Location { base: Base::Global(global), .. }) = *effect {
                exposure[global].written |= mode == Mode::Write;
                exposure[global].read |= mode == Mode::Read;
            }
        }
    }
    for symbol in module.data.iter().flat_map(|data| data.symbols()) {
        exposure[symbol].address_taken = true;
    }
    for symbol in module.aliases.iter().flat_map(|alias| [alias.symbol, alias.target]) {
        exposure[symbol].is_aliased = true;
    }
    // `exit` calls the destructors.
    module.destructors.iter().for_each(|hook| exposure[hook.function].address_taken = true);
    for data in module.data.iter().filter(|data| module.symbols[data.symbol].is_final()) {
        let exposure = &mut exposure[data.symbol];
        exposure.constant = data.read_only || !(exposure.written || exposure.is_exposed());
    }
    exposure
}

fn hidden_calls(
    module: &Module,
    exposure: &IndexVec<SymbolId, Exposure>,
    scans: &[Scan],
    whole_program: bool,
) -> Vec<(Callee, Callee)> {
    let may_call_back = |id: SymbolId, callbacks| {
        let symbol = &module.symbols[id];
        !Effects::has_final_body(module, id)
            && symbol.traits.purity == Purity::Unknown
            && symbol.traits.callbacks == callbacks
    };
    // Only unknown code can hand out pointers to more of itself, or put a hook into the library.
    let is_open = !whole_program
        || scans.iter().flat_map(|scan| &scan.effects).any(|effect| {
            matches!(*effect, Effect::Call(Callee::Symbol(to)) if may_call_back(to, Callbacks::Any))
        })
        || module.symbols.ids().any(|id| {
            let is_function = module.symbols[id].kind == SymbolKind::Function;
            is_function && exposure[id].address_taken && may_call_back(id, Callbacks::Any)
        });
    // The library also finds a replaced allocator by its name.
    let has_hooks = is_open
        || module.functions.iter().any(|it| {
            exposure[it.symbol].exported && module.symbols[it.symbol].linkage != Linkage::InlineOnly
        });
    let is_unknown =
        |id| may_call_back(id, Callbacks::Any) || has_hooks && may_call_back(id, Callbacks::Hooks);
    let mut calls = Vec::new();
    for (id, symbol) in module.symbols.entries() {
        let callee = Callee::Symbol(id);
        if is_unknown(id) && (symbol.kind == SymbolKind::Function || !symbol.defined) {
            calls.push((callee, Callee::Unknown));
        }
        if symbol.kind == SymbolKind::Function {
            if exposure[id].address_taken {
                calls.push((Callee::Pointer, callee));
            }
            if symbol.defined && exposure[id].is_exposed() {
                calls.push((Callee::Unknown, callee));
            }
        }
    }
    // While a new thread is in unknown code, the first thread may run all that it starts from.
    let has_entry = |it: &Function| exposure[it.symbol].address_taken;
    if is_open && module.functions.iter().any(has_entry) {
        let main =
            module.functions.iter().map(|it| it.symbol).filter(|&id| module.name(id) == "main");
        let starts = main.chain(module.constructors.iter().map(|hook| hook.function));
        calls.extend(starts.map(|start| (Callee::Unknown, Callee::Symbol(start))));
    }
    if is_open {
        calls.push((Callee::Pointer, Callee::Unknown));
    }
    calls
}
