//! The allocator's view of a function: numbered steps with their operands, free of the target.

use super::{Point, Segment, StepId};
use crate::analysis::{Adjacency, Cfg};
use crate::index::{Id, IndexVec, define_id};
use crate::ir::BlockId;
use crate::machine::{Constant, Function, Inst, Instruction, Op, Reg, RegSet, Role};

define_id!(
    /// A virtual register that the code names or, once they are merged, a web of them.
    Value,
    "v"
);
define_id!(EdgeId, "edge");

/// Executed instructions for each call of the function, in units of [`ONCE`].
pub type Cost = i64;

/// An instruction that runs once for each call. The scale lets integers express rare paths.
pub const ONCE: Cost = 1024;

/// What an instruction costs for its size alone. At under 1% of a run, it decides only in cold
/// code.
const SIZE: Cost = 8;

/// The cap keeps sums over deeply nested loops from overflowing.
fn weight(frequency: f32) -> Cost {
    (frequency.clamp(0.0, 1e7) * ONCE as f32) as Cost + SIZE
}

#[derive(Clone, Copy)]
pub struct ValueOperand {
    pub value: Value,
    pub role: Role,
}

#[derive(Clone, Copy)]
pub struct StepInfo {
    pub block: BlockId,
    first_operand: u32,
    operand_count: u8,
    pub is_move: bool,
    pub is_call: bool,
    /// It may go if all that it writes is dead.
    pub is_removable: bool,
    /// The physical registers that it writes or clobbers.
    pub writes: RegSet,
    /// It writes one of them before it has read its operands.
    pub writes_early: bool,
    pub is_dropped: bool,
}

#[derive(Clone, Copy)]
pub struct BlockInfo {
    pub span: Segment,
    /// The cost of one instruction here.
    pub weight: Cost,
    /// It has a call or addresses a slot.
    pub needs_frame: bool,
    /// It runs without a frame, unless the allocator adds spill code to it.
    pub is_frameless: bool,
}

impl BlockInfo {
    pub fn label(&self) -> StepId {
        self.span.start.step()
    }

    pub fn terminator(&self) -> StepId {
        self.span.end.step().previous()
    }
}

#[derive(Clone, Copy)]
pub struct CodeEdge {
    pub from: BlockId,
    pub to: BlockId,
    /// Its place among the successors of `from`.
    pub position: u32,
    pub weight: Cost,
}

#[derive(Clone, Copy)]
pub struct ValueInfo {
    /// Its name in the function.
    pub reg: Reg,
    /// How many instructions rematerialize it, if it is a constant.
    pub remat_cost: Option<u8>,
    /// Some block reads it before writing it.
    pub is_global: bool,
    pub reads: u32,
    last_writer: Option<BlockId>,
}

/// One end of a [`Tie`].
#[derive(Clone, Copy, PartialEq)]
pub enum TieEnd {
    Value(Value),
    Physical(Reg),
}

/// A def and a use that save an instruction by sharing a register.
#[derive(Clone, Copy)]
pub struct Tie {
    pub step: StepId,
    pub dest: TieEnd,
    pub source: TieEnd,
    /// Zero for a move. The ties of other instructions count from one, best first.
    pub rank: u8,
}

pub struct LinearCode {
    pub cfg: Cfg,
    pub blocks: IndexVec<BlockId, BlockInfo>,
    pub steps: IndexVec<StepId, StepInfo>,
    /// Only virtual registers are operands here.
    operands: Vec<ValueOperand>,
    pub values: IndexVec<Value, ValueInfo>,
    /// By a virtual register's place in `Function::virtuals`.
    value_of: Vec<Option<Value>>,
    pub ties: Vec<Tie>,
    /// The physical registers that the code itself occupies. Before liveness has run, only
    /// those that it reads right there.
    pub fixed: IndexVec<Point, RegSet>,
}

impl LinearCode {
    /// Lays the reachable blocks out in reverse postorder.
    pub fn new<I: Instruction>(function: &mut Function<I>) -> Self {
        let cfg = function.cfg();
        rematerialize_copied_constants(function);
        let steps: usize = function.blocks.iter().map(|block| block.insts.len() + 1).sum();
        let span = Segment::default();
        let unreachable = BlockInfo { span, weight: 0, needs_frame: false, is_frameless: false };
        let mut code = LinearCode {
            cfg,
            blocks: IndexVec::filled(unreachable, function.blocks.len()),
            steps: Vec::with_capacity(steps).into(),
            operands: Vec::with_capacity(3 * steps),
            values: Vec::with_capacity(steps.min(function.virtuals.len())).into(),
            value_of: vec![None; function.virtuals.len()],
            ties: Vec::with_capacity(steps / 2),
            fixed: IndexVec::filled(RegSet::EMPTY, 2 * steps),
        };
        for position in 0..code.cfg.order().len() {
            code.add_block(function, code.cfg.order()[position]);
        }
        code
    }

    fn add_block<I: Instruction>(&mut self, function: &Function<I>, id: BlockId) {
        let block = &function.blocks[id];
        let label = self.steps.push(self.blank_step(id));
        let mut needs_frame = false;
        for inst in &block.insts {
            self.add_step(function, id, &inst.op);
            needs_frame = needs_frame
                || matches!(inst.op, Op::Call(_) | Op::Asm(_))
                || inst.op.slot().is_some();
        }
        let span = Segment::new(label.read(), self.steps.next_id().read());
        let weight = weight(block.frequency);
        self.blocks[id] = BlockInfo { span, weight, needs_frame, is_frameless: false };
    }

    fn blank_step(&self, block: BlockId) -> StepInfo {
        StepInfo {
            block,
            first_operand: self.operands.len() as u32,
            operand_count: 0,
            is_move: false,
            is_call: false,
            is_removable: false,
            writes: RegSet::EMPTY,
            writes_early: false,
            is_dropped: false,
        }
    }

    #[inline]
    fn add_step<I: Instruction>(&mut self, function: &Function<I>, block: BlockId, op: &Op<I>) {
        let allocatable = function.allocatable();
        let mut info = self.blank_step(block);
        let (mut reads, mut writes) = (RegSet::EMPTY, op.clobbers());
        op.for_each_operand(|reg, role| {
            if reg.is_virtual() {
                self.add_operand(function, block, reg, role);
                return;
            }
            if role.reads() {
                reads.insert(reg);
            }
            if role.writes() {
                writes.insert(reg);
            }
            info.writes_early |= role == Role::EarlyDef;
        });
        let operands = &self.operands[info.first_operand as usize..];
        for operand in operands.iter().filter(|operand| operand.role.writes()) {
            self.values[operand.value].last_writer = Some(block);
        }
        info.operand_count = operands.len() as u8;
        info.is_move = matches!(op, Op::Move { .. });
        info.is_call = matches!(op, Op::Call(_));
        info.is_removable = op.is_removable() && (writes - allocatable).is_empty();
        info.writes = writes & allocatable;
        let step = self.steps.push(info);
        self.fixed[step.read()] = reads & allocatable;

        match op {
            Op::Move { dest, source } => self.add_tie(step, *dest, *source, 0),
            Op::Target(inst) => {
                let mut rank = 0;
                inst.for_each_tie(|dest, source| {
                    rank += 1;
                    self.add_tie(step, dest, source, rank);
                });
            }
            _ => {}
        }
    }

    #[inline]
    fn add_operand<I: Instruction>(
        &mut self,
        function: &Function<I>,
        block: BlockId,
        reg: Reg,
        role: Role,
    ) {
        let value = *self.value_of[reg.index() - Reg::PHYSICAL].get_or_insert_with(|| {
            let remat_cost = function.info(reg).constant.map(|value| I::constant_cost(value) as u8);
            self.values.push(ValueInfo {
                reg,
                remat_cost,
                is_global: false,
                reads: 0,
                last_writer: None,
            })
        });
        if role.reads() {
            let info = &mut self.values[value];
            info.reads += 1;
            info.is_global |= info.last_writer != Some(block);
        }
        self.operands.push(ValueOperand { value, role });
    }

    #[inline]
    fn add_tie(&mut self, step: StepId, dest: Reg, source: Reg, rank: u8) {
        let end = |reg: Reg| {
            if reg.is_virtual() { TieEnd::Value(self.value(reg)) } else { TieEnd::Physical(reg) }
        };
        self.ties.push(Tie { step, dest: end(dest), source: end(source), rank });
    }

    /// The value of a virtual register that reachable code names.
    #[inline]
    pub fn value(&self, reg: Reg) -> Value {
        self.value_of[reg.index() - Reg::PHYSICAL].expect("every operand has a value")
    }

    #[inline]
    pub fn operands(&self, step: StepId) -> &[ValueOperand] {
        let info = &self.steps[step];
        &self.operands[info.first_operand as usize..][..info.operand_count as usize]
    }

    #[inline]
    pub fn block_at(&self, point: Point) -> &BlockInfo {
        &self.blocks[self.steps[point.step()].block]
    }

    #[inline]
    pub fn weight(&self, step: StepId) -> Cost {
        self.blocks[self.steps[step].block].weight
    }

    /// The instruction of a step that is no label.
    pub fn inst<'f, I>(&self, function: &'f Function<I>, step: StepId) -> &'f Inst<I> {
        &function.blocks[self.steps[step].block].insts[self.place_in_block(step)]
    }

    /// The place of an instruction in its block.
    pub fn place_in_block(&self, step: StepId) -> usize {
        step.index() - self.block_at(step.read()).label().index() - 1
    }

    /// The physical registers that the code occupies anywhere in `segment`.
    #[inline]
    pub fn fixed_in(&self, segment: Segment) -> RegSet {
        union((*self.fixed)[segment.indices()].iter())
    }

    /// Drops a step, whose reads then no longer count.
    pub fn drop_step(&mut self, step: StepId) {
        self.steps[step].is_dropped = true;
        for at in 0..self.operands(step).len() {
            let ValueOperand { value, role } = self.operands(step)[at];
            self.values[value].reads -= u32::from(role.reads());
        }
    }

    /// Replaces each value by its leader, and drops the moves that then do nothing.
    pub fn rename(&mut self, leaders: &IndexVec<Value, Value>) {
        self.operands.iter_mut().for_each(|operand| operand.value = leaders[operand.value]);
        self.value_of.iter_mut().flatten().for_each(|value| *value = leaders[*value]);
        self.ties.retain_mut(|tie| {
            for end in [&mut tie.dest, &mut tie.source] {
                if let TieEnd::Value(value) = end {
                    *value = leaders[*value];
                }
            }
            self.steps[tie.step].is_dropped |= tie.rank == 0 && tie.dest == tie.source;
            tie.dest != tie.source
        });
    }
}

#[inline]
pub fn union<'a>(sets: impl Iterator<Item = &'a RegSet>) -> RegSet {
    sets.fold(RegSet::EMPTY, |all, &set| all | set)
}

/// A constant of one instruction is as cheap to rematerialize as to copy, and then holds no
/// register.
fn rematerialize_copied_constants<I: Instruction>(function: &mut Function<I>) {
    let allocatable = function.allocatable();
    for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        if let Op::Move { dest, source } = inst.op
            && source.is_virtual()
            && (dest.is_virtual() || allocatable.contains(dest))
            && let Some(value) = function.virtuals[source.index() - Reg::PHYSICAL].constant
            && I::constant_cost(value) <= 1
            && !matches!(value, Constant::Got(_))
        {
            inst.op = Op::Constant { dest, value };
        }
    }
}

/// The edges between reachable blocks. Only a function that splits a value needs them.
pub struct Edges {
    pub list: IndexVec<EdgeId, CodeEdge>,
    incoming: Adjacency<BlockId, EdgeId>,
    outgoing: Adjacency<BlockId, EdgeId>,
}

impl Edges {
    pub fn new<I: Instruction>(function: &Function<I>, cfg: &Cfg) -> Self {
        let mut list = IndexVec::new();
        for &from in cfg.order() {
            for (position, &to) in function.blocks[from].successors.iter().enumerate() {
                let weight = weight(function.edge_frequency(from, position));
                list.push(CodeEdge { from, to, position: position as u32, weight });
            }
        }
        let group_by = |end: fn(&CodeEdge) -> BlockId| {
            Adjacency::of_pairs(cfg.block_count(), list.ids().map(|id| (end(&list[id]), id)))
        };
        Edges { incoming: group_by(|edge| edge.to), outgoing: group_by(|edge| edge.from), list }
    }

    pub fn entering(&self, block: BlockId) -> impl Iterator<Item = (EdgeId, CodeEdge)> {
        self.incoming.of(block).iter().map(|&id| (id, self.list[id]))
    }

    pub fn leaving(&self, block: BlockId) -> impl Iterator<Item = (EdgeId, CodeEdge)> {
        self.outgoing.of(block).iter().map(|&id| (id, self.list[id]))
    }
}
