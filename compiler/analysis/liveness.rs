//! Live variables: the locals that some path may read before it writes them.
//!
//! A local is a variable or a slot. A call or an access through a pointer may read every slot
//! that has escaped, and surely writes none. A slot is written only by a store that covers it.
//! For *strong* liveness, an instruction reads its operands only if it is needed itself.

use super::marks::{self, Mark, Markable, Marker};
use super::solver::{self, Direction, Problem, Solution, UseDef};
use super::{Base, Cfg, LiveSet, Location, Memory, Mode, Touch};
use crate::index::{Id, define_id};
use crate::ir::{AbiType, BlockId, Function, Inst, Op, Operand, SlotId, Terminator, Var};

define_id!(
    /// A slot or a variable.
    Name,
    "name"
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    Slot(SlotId),
    Var(Var),
}

pub type Live = LiveSet<Name>;

/// A block, and how many of its instructions come before. The terminator counts as the last one.
pub type Position = (BlockId, usize);

/// What the instructions of one function read and write. In SSA form only slots are tracked:
/// there, following operands back from their uses finds the strongly live variables without sets.
pub struct Liveness<'f> {
    function: &'f Function,
    memory: &'f Memory<'f>,
    escaped: Live,
}

impl<'f> Liveness<'f> {
    pub fn new(function: &'f Function, memory: &'f Memory<'f>) -> Self {
        let escaped = function.slots.ids().filter(|&slot| memory.pointers.slot_escapes(slot));
        Liveness {
            function,
            memory,
            escaped: escaped.map(|slot| Name::new(slot.index())).collect(),
        }
    }

    #[inline]
    pub fn name(&self, storage: Storage) -> Name {
        Name::new(match storage {
            Storage::Slot(slot) => slot.index(),
            Storage::Var(var) => self.function.slots.len() + var.index(),
        })
    }

    pub fn storage(&self, name: Name) -> Storage {
        match name.index().checked_sub(self.function.slots.len()) {
            Some(index) => Storage::Var(Var::new(index)),
            None => Storage::Slot(SlotId::new(name.index())),
        }
    }

    #[inline]
    fn tracked(&self, var: Option<Var>) -> Option<Name> {
        var.filter(|_| !self.function.ssa).map(|var| self.name(Storage::Var(var)))
    }

    fn read_operand(&self, operand: Operand, live: &mut Live) {
        self.tracked(operand.var()).into_iter().for_each(|name| live.insert(name));
    }

    fn read_memory(&self, touch: Touch, live: &mut Live) {
        match touch {
            Touch::At(Location { base: Base::Slot(slot), .. }) => {
                live.insert(self.name(Storage::Slot(slot)));
            }
            Touch::At(Location { base: Base::Global(_), .. }) => {}
            Touch::Call(footprint) if footprint.through_pointer.is_empty() => {}
            Touch::At(_) | Touch::Call(_) => live.union_with(&self.escaped),
        }
    }

    /// Adds what `inst` may read.
    pub fn add_reads(&self, inst: &Inst, live: &mut Live) {
        if !self.function.ssa {
            inst.op.for_each_operand(|operand| self.read_operand(operand, live));
        }
        if !self.function.slots.is_empty() {
            self.memory.for_each_touch(&inst.op, Mode::Read, |read| self.read_memory(read, live));
        }
    }

    /// Adds what a block's terminator may read.
    pub fn add_final_reads(&self, block: BlockId, live: &mut Live) {
        let terminator = &self.function.blocks[block].terminator;
        terminator.for_each_operand(|operand| self.read_operand(operand, live));
        if let (&Terminator::Return(Some(from)), Some(AbiType::Aggregate(_))) =
            (terminator, self.function.result)
        {
            self.read_memory(Touch::At(self.memory.pointers.bytes(from, 0)), live);
        }
    }

    /// The slot that `op` stores into, if that is all it does, and whether it covers the slot.
    pub fn stored_slot(&self, op: &Op) -> Option<(SlotId, bool)> {
        let location = self.memory.pointers.plain_store(op)?;
        let Base::Slot(slot) = location.base else { return None };
        let whole =
            self.memory.pointers.bytes(Operand::Slot(slot, 0), self.function.slots[slot].size);
        Some((slot, location.covers(&whole)))
    }

    /// What `inst` surely writes.
    pub fn written(&self, inst: &Inst) -> impl Iterator<Item = Name> {
        let slot = self.stored_slot(&inst.op).filter(|&(_, is_covered)| is_covered);
        let slot = slot.map(|(slot, _)| self.name(Storage::Slot(slot)));
        slot.into_iter().chain(inst.results().filter_map(|var| self.tracked(Some(var))))
    }

    /// Whether `inst` must stay, given what is live after it.
    pub fn is_needed(&self, inst: &Inst, live: &Live) -> bool {
        if let Some((slot, _)) = self.stored_slot(&inst.op) {
            return live.contains(self.name(Storage::Slot(slot)));
        }
        self.function.ssa
            || self.written(inst).any(|name| live.contains(name))
            || !Memory::is_removable(&inst.op, self.memory.effects)
    }

    /// Turns what is live after `inst` into what is live before it.
    pub fn step_back(&self, inst: &Inst, live: &mut Live) {
        self.written(inst).for_each(|name| live.remove(name));
        self.add_reads(inst, live);
    }

    /// The USE and DEF sets, which [`solver::solve`] turns into IN and OUT.
    pub fn use_def(&self) -> UseDef<Name> {
        let mut sets = UseDef::new(self.function.blocks.len());
        for (id, block) in self.function.blocks.entries() {
            self.add_final_reads(id, &mut sets.uses[id]);
            for inst in block.insts.iter().rev() {
                self.step_back(inst, &mut sets.uses[id]);
                self.written(inst).for_each(|name| sets.defs[id].insert(name));
            }
            sets.defs[id].subtract(&sets.uses[id]);
        }
        sets
    }

    pub fn strongly_live(&self, cfg: &Cfg) -> Solution<Live> {
        solver::solve(cfg, &mut Strong(self))
    }

    /// The marks of the reachable blocks, in order. An instruction has only one position, so a
    /// live and a dead mark of one name cancel there: `x = x + 1` has neither.
    pub fn marks(mut self: &Self, cfg: &Cfg, live: &Solution<Live>) -> Vec<Mark<Name, Position>> {
        let Function { blocks, slots, vars, .. } = self.function;
        let layout: Vec<_> = blocks.ids().filter(|&block| cfg.is_reachable(block)).collect();
        let mut all = marks::walk(&mut self, slots.len() + vars.len(), &layout, Some(live));
        all.sort_by_key(|mark| (mark.at, mark.name));
        let runs = all.chunk_by(|a, b| (a.at, a.name) == (b.at, b.name));
        let mut marks: Vec<_> = runs.filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect();
        marks.sort_by_key(|mark| (mark.at, mark.live));
        marks
    }
}

impl Markable for &Liveness<'_> {
    type Name = Name;
    type Member = Name;
    type Position = Position;

    fn name(&self, member: Name) -> Name {
        member
    }

    fn start(&self, block: BlockId) -> Position {
        (block, 0)
    }

    fn walk_back(&mut self, block: BlockId, marker: &mut Marker<Name, Position>) {
        let insts = &self.function.blocks[block].insts;
        for index in (0..=insts.len()).rev() {
            let (after, mut uses) = ((block, index + 1), Live::new());
            if let Some(inst) = insts.get(index) {
                self.written(inst).for_each(|name| marker.add_def(name, after, after));
                self.add_reads(inst, &mut uses);
            } else {
                self.add_final_reads(block, &mut uses);
            }
            uses.iter().for_each(|name| marker.add_use(name, after));
        }
    }
}

struct Strong<'a, 'f>(&'a Liveness<'f>);

impl Problem for Strong<'_, '_> {
    type Fact = Live;

    const DIRECTION: Direction = Direction::Backward;

    fn meet(&self, live: &mut Live, other: &Live) {
        live.union_with(other);
    }

    fn transfer(&mut self, block: BlockId, live: &mut Live) {
        self.0.add_final_reads(block, live);
        for inst in self.0.function.blocks[block].insts.iter().rev() {
            if self.0.is_needed(inst, live) {
                self.0.step_back(inst, live);
            }
        }
    }
}
