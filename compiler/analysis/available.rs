//! Available expressions: those that every path has evaluated and not killed since.
//!
//! Equal operations on equal operands get one name; in SSA form that is value numbering. An
//! assignment kills the expressions that mention its target. Loads and repeatable calls are
//! expressions too, killed by a store or call that may change what they read, and a store makes
//! the load of its own location available.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::solver::{Direction, Problem};
use super::{Base, BitSet, Cfg, Memory, Mode, Touch};
use crate::index::{Id, IndexVec, define_id};
use crate::ir::decision::Culprit;
use crate::ir::{Access, AliasTag, BlockId, Function, Inst, Op, Var};

define_id!(ExprId, "expr");

/// With more loads available at once than this, the oldest are forgotten: each store is checked
/// against all of them.
pub const MAX_AVAILABLE_LOADS: usize = 256;
/// Likewise for the other expressions, at the end of a block, whose set is copied along each edge.
pub const MAX_AVAILABLE_VALUES: usize = 2048;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Available {
    /// Expressions of their operands alone.
    pub values: BitSet<ExprId>,
    /// Expressions that read memory.
    pub loads: BitSet<ExprId>,
}

impl Available {
    #[inline]
    pub fn contains(&self, id: ExprId) -> bool {
        self.values.contains(id) || self.loads.contains(id)
    }

    pub fn iter(&self) -> impl Iterator<Item = ExprId> + '_ {
        self.values.iter().chain(self.loads.iter())
    }

    pub fn intersect_with(&mut self, other: &Available) {
        self.values.intersect_with(&other.values);
        self.loads.intersect_with(&other.loads);
    }
}

#[derive(Debug)]
pub struct Expression<'m> {
    pub op: Op,
    pub reads: Option<Touch<'m>>,
    /// The last write that killed it while it was available.
    pub killer: Option<Culprit>,
    occurrences: u32,
    /// For a load, the least alignment that an access has promised. It is no part of the name.
    align: u8,
}

impl Expression<'_> {
    /// An operation that may stand for any of those that have this name.
    pub fn evaluation(&self) -> Op {
        match self.op {
            Op::Load { access, address, offset } => {
                Op::Load { access: Access { align: self.align, ..access }, address, offset }
            }
            ref op => op.clone(),
        }
    }
}

/// What an instruction does to the available set, in order.
#[derive(Clone, Copy, Debug)]
enum Event<'m> {
    Write(Touch<'m>, Culprit),
    Evaluate(ExprId),
    Assign(Var),
}

/// The names of a function's expressions.
pub struct Expressions<'m> {
    memory: &'m Memory<'m>,
    /// The first few expressions over each variable, under their newest one. Most are found here,
    /// without hashing and close to the last.
    by_operand: IndexVec<Var, [Option<ExprId>; 3]>,
    others: HashTable<ExprId>,
    pub all: IndexVec<ExprId, Expression<'m>>,
    /// The expressions that mention each variable. SSA needs none: there, nothing can be
    /// available where one of its operands is assigned.
    mentions: Option<IndexVec<Var, BitSet<ExprId>>>,
    /// A limit was reached, on what and which.
    pub gave_up: Option<(&'static str, usize)>,
}

impl<'m> Expressions<'m> {
    pub fn new(function: &Function, memory: &'m Memory<'m>) -> Self {
        let mentions =
            (!function.ssa).then(|| IndexVec::filled(BitSet::new(), function.vars.len()));
        let by_operand = IndexVec::filled([None; 3], function.vars.len());
        let all = Vec::with_capacity(function.size()).into();
        Expressions {
            memory,
            by_operand,
            others: HashTable::with_capacity(function.size() / 4),
            all,
            mentions,
            gave_up: None,
        }
    }

    /// The expression that `inst` evaluates or, for a store, makes available.
    pub fn name(&mut self, inst: &Inst) -> Option<ExprId> {
        let mut align = 0;
        let (op, reads) = match inst.op {
            Op::Copy { .. } => return None,
            Op::Load { mut access, address, offset }
            | Op::Store { mut access, address, offset, .. } => {
                if inst.op.is_volatile() {
                    return None;
                }
                // Without the tag, any access to these bytes matches, and no pointer can be meant.
                let base = self.memory.pointers.base(address);
                if address.var().is_none() && base != Base::Unknown && !self.memory.is_exposed(base)
                {
                    access.tag = AliasTag::ANY;
                }
                align = std::mem::take(&mut access.align);
                let location = self.memory.pointers.location(access, address, offset);
                (Op::Load { access, address, offset }, Some(Touch::At(location)))
            }
            Op::Call(ref call) => {
                let summary = self.memory.summary(call);
                if inst.dest.is_none() || !summary.is_repeatable() || call.passes_aggregates() {
                    return None;
                }
                (
                    inst.op.clone(),
                    (!summary.reads.is_empty()).then_some(Touch::Call(&summary.reads)),
                )
            }
            Op::Binary { op, ty, overflow, lhs, rhs } if op.is_commutative() && rhs < lhs => {
                (Op::Binary { op, ty, overflow, lhs: rhs, rhs: lhs }, None)
            }
            ref op if op.is_pure() => (op.clone(), None),
            _ => return None,
        };
        let id = self.look_up(&op);
        if id == self.all.next_id() {
            if let Some(mentions) = &mut self.mentions {
                op.for_each_use(|var| _ = mentions[var].insert(id));
            }
            self.all.push(Expression { op, reads, killer: None, occurrences: 0, align });
        }
        self.all[id].align = self.all[id].align.min(align);
        Some(id)
    }

    /// The name of `op`, which is the next free one if it is new.
    fn look_up(&mut self, op: &Op) -> ExprId {
        let Expressions { by_operand, others, all, .. } = self;
        let mut newest = None;
        op.for_each_use(|var| newest = newest.max(Some(var)));
        if let Some(var) = newest.filter(|&var| by_operand.get(var).is_some())
            && let Some(place) =
                by_operand[var].iter_mut().find(|place| place.is_none_or(|id| all[id].op == *op))
        {
            return *place.get_or_insert(all.next_id());
        }
        let hash = |op: &Op| FxBuildHasher.hash_one(op);
        let entry = others.entry(hash(op), |&id| all[id].op == *op, |&id| hash(&all[id].op));
        *entry.or_insert(all.next_id()).get()
    }

    #[inline]
    fn for_each_event(
        memory: &Memory<'m>,
        inst: &Inst,
        name: Option<ExprId>,
        mut visit: impl FnMut(Event<'m>),
    ) {
        if inst.op.may_write() {
            let write = |touch| visit(Event::Write(touch, memory.culprit(inst)));
            memory.for_each_touch(&inst.op, Mode::Write, write);
        }
        name.into_iter().for_each(|name| visit(Event::Evaluate(name)));
        inst.results().for_each(|dest| visit(Event::Assign(dest)));
    }

    /// Carries `available` over `inst`, whose expression is `name`.
    pub fn step(&mut self, inst: &Inst, name: Option<ExprId>, available: &mut Available) {
        Self::for_each_event(self.memory, inst, name, |event| self.apply(&event, available));
    }

    #[inline]
    fn apply(&mut self, event: &Event<'m>, available: &mut Available) {
        match *event {
            Event::Write(ref write, culprit) => {
                if available.loads.keep_last(MAX_AVAILABLE_LOADS) {
                    self.gave_up = Some(("loads available at once", MAX_AVAILABLE_LOADS));
                }
                let is_killed = |&id: &ExprId| {
                    self.all[id].reads.is_some_and(|read| self.memory.clobbers(write, &read))
                };
                let killed: SmallVec<[ExprId; 16]> =
                    available.loads.iter().filter(is_killed).collect();
                for id in killed {
                    available.loads.remove(id);
                    self.all[id].killer = Some(culprit);
                }
            }
            Event::Evaluate(id) if self.all[id].reads.is_some() => _ = available.loads.insert(id),
            Event::Evaluate(id) => _ = available.values.insert(id),
            Event::Assign(var) => {
                if let Some(mentions) = &self.mentions {
                    available.values.subtract(&mentions[var]);
                    available.loads.subtract(&mentions[var]);
                }
            }
        }
    }

    /// Bounds what is stored for a block.
    pub fn end_block(&mut self, available: &mut Available) {
        if available.values.keep_last(MAX_AVAILABLE_VALUES)
            | available.loads.keep_last(MAX_AVAILABLE_VALUES)
        {
            self.gave_up = Some(("expressions available at once", MAX_AVAILABLE_VALUES));
        }
    }

    /// Whether a [`Flow`] saw more than one evaluation.
    pub fn is_repeated(&self, id: ExprId) -> bool {
        self.all[id].occurrences > 1
    }
}

/// Which expressions a [`Flow`] follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Universe {
    /// All, with the first guess spelled out as a textbook does.
    All,
    Repeated,
    /// Those that read memory. In SSA form no others can be killed.
    Loads,
}

/// The dataflow problem of available expressions.
pub struct Flow<'e, 'm> {
    expressions: &'e mut Expressions<'m>,
    pub universe: Universe,
    events: Vec<Event<'m>>,
    ranges: IndexVec<BlockId, Range<usize>>,
    /// The last results, once a limit has been reached: forgetting is not monotone, so results
    /// must be forced to shrink.
    ceilings: FxHashMap<BlockId, Available>,
}

impl<'e, 'm> Flow<'e, 'm> {
    pub fn new(
        function: &Function,
        cfg: &Cfg,
        expressions: &'e mut Expressions<'m>,
        universe: Universe,
    ) -> Self {
        let mut events = Vec::with_capacity(function.size());
        let mut ranges = IndexVec::filled(0..0, cfg.block_count());
        for &block in cfg.order() {
            let start = events.len();
            for inst in &function.blocks[block].insts {
                if universe == Universe::Loads && inst.op.is_pure() {
                    continue;
                }
                let name = expressions.name(inst);
                name.into_iter().for_each(|name| expressions.all[name].occurrences += 1);
                Expressions::for_each_event(expressions.memory, inst, name, |event| {
                    if !(function.ssa && matches!(event, Event::Assign(_))) {
                        events.push(event);
                    }
                });
            }
            ranges[block] = start..events.len();
        }
        Flow { expressions, universe, events, ranges, ceilings: FxHashMap::default() }
    }

    pub fn expressions(&self) -> &Expressions<'m> {
        self.expressions
    }

    /// The expressions that the sets may hold.
    pub fn followed(&self) -> impl Iterator<Item = ExprId> {
        self.expressions.all.ids().filter(|&id| self.follows(id))
    }

    #[inline]
    fn follows(&self, id: ExprId) -> bool {
        self.universe != Universe::Repeated || self.expressions.is_repeated(id)
    }

    /// GEN: what the block surely evaluates and does not kill afterwards.
    pub fn generated(&self, block: BlockId) -> Vec<ExprId> {
        let events = &self.events[self.ranges[block].clone()];
        // Only the last evaluation of each can last.
        let mut seen = FxHashSet::default();
        let lasting = events.iter().enumerate().rev().filter_map(|(at, event)| match *event {
            Event::Evaluate(id) if self.follows(id) && seen.insert(id) => {
                (!events[at..].iter().any(|e| self.kills(e, id))).then_some(id)
            }
            _ => None,
        });
        let mut lasting: Vec<_> = lasting.collect();
        lasting.sort_unstable();
        lasting
    }

    /// KILL: the function's expressions with an operand that the block may change.
    pub fn killed(&self, block: BlockId) -> Vec<ExprId> {
        let events = &self.events[self.ranges[block].clone()];
        self.followed().filter(|&id| events.iter().any(|event| self.kills(event, id))).collect()
    }

    fn kills(&self, event: &Event, id: ExprId) -> bool {
        let Expressions { memory, all, mentions, .. } = &*self.expressions;
        match event {
            Event::Write(write, _) => {
                all[id].reads.is_some_and(|read| memory.clobbers(write, &read))
            }
            Event::Evaluate(_) => false,
            Event::Assign(var) => mentions.as_ref().is_some_and(|all| all[*var].contains(id)),
        }
    }
}

impl Problem for Flow<'_, '_> {
    type Fact = Available;

    const DIRECTION: Direction = Direction::Forward;

    fn first_guess(&self, block: BlockId) -> Option<Available> {
        (self.universe == Universe::All).then(|| {
            let killed = self.killed(block);
            let spared = self.expressions.all.ids().filter(|id| killed.binary_search(id).is_err());
            let is_entry = block.index() == 0;
            let mut guess = Available::default();
            for id in spared.filter(|_| !is_entry).chain(self.generated(block)) {
                let is_load = self.expressions.all[id].reads.is_some();
                if is_load { &mut guess.loads } else { &mut guess.values }.insert(id);
            }
            guess
        })
    }

    fn meet(&self, available: &mut Available, other: &Available) {
        available.intersect_with(other);
    }

    fn transfer(&mut self, block: BlockId, available: &mut Available) {
        for event in &self.events[self.ranges[block].clone()] {
            if !matches!(*event, Event::Evaluate(id) if !self.follows(id)) {
                self.expressions.apply(event, available);
            }
        }
        self.expressions.end_block(available);
        if self.expressions.gave_up.is_some() {
            let ceiling = self.ceilings.entry(block).or_insert_with(|| available.clone());
            ceiling.intersect_with(available);
            available.clone_from(ceiling);
        }
    }
}
