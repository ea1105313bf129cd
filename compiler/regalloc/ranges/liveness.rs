//! Liveness of machine code: the marks of each value, the physical registers that are occupied at
//! each point, and the instructions that are dead. The solver sees only values that cross blocks.

use super::code::ValueOperand;
use super::{LinearCode, Point, Segment, StepId, Value};
use crate::analysis::LiveSet;
use crate::analysis::marks::{self, Mark, Markable, Marker};
use crate::analysis::solver::{self, Solution, UseDef};
use crate::index::{Id, IndexVec, define_id};
use crate::ir::BlockId;
use crate::machine::{RegSet, Role};

define_id!(
    /// A value that crosses blocks.
    GlobalValue,
    "g"
);

pub type Marks = Vec<Mark<Value, Point>>;

/// The points from a live mark to the next dead mark. The value has no def but at the start.
pub type ValueSegment = (Value, Segment);

/// Returns the marks of all values. It also completes `LinearCode::fixed`, and drops dead steps.
pub fn mark(code: &mut LinearCode) -> Marks {
    let globals: IndexVec<GlobalValue, Value> =
        code.values.ids().filter(|&value| code.values[value].is_global).collect();
    let live = (!globals.is_empty()).then(|| {
        drop_unread(code);
        solve(code, &globals)
    });
    let (values, layout) = (code.values.len(), code.cfg.order().to_vec());
    let mut machine = MachineLiveness { code, globals, physical: RegSet::EMPTY };
    marks::walk(&mut machine, values, &layout, live.as_ref())
}

/// Reads the marks in order, and returns the segments by ascending start.
pub fn read_marks(code: &LinearCode, marks: &Marks) -> Vec<ValueSegment> {
    let mut segments: Vec<ValueSegment> = Vec::with_capacity(marks.len() / 2 + 1);
    let mut open: IndexVec<Value, u32> = IndexVec::filled(0, code.values.len());
    let end = code.steps.next_id().read();
    for &Mark { at, name: value, live } in marks {
        if live {
            open[value] = segments.len() as u32;
            segments.push((value, Segment::new(at, end)));
        } else {
            segments[open[value] as usize].1.end = at;
        }
    }
    segments
}

/// Drops the steps whose results nothing reads, so that the solver does not see their operands.
fn drop_unread(code: &mut LinearCode) {
    for step in code.steps.ids().rev() {
        let is_read =
            |operand: &ValueOperand| operand.role.writes() && code.values[operand.value].reads > 0;
        if code.steps[step].is_removable
            && code.steps[step].writes.is_empty()
            && !code.operands(step).iter().any(is_read)
        {
            code.drop_step(step);
        }
    }
}

fn solve(
    code: &LinearCode,
    globals: &IndexVec<GlobalValue, Value>,
) -> Solution<LiveSet<GlobalValue>> {
    let mut global_of: IndexVec<Value, Option<GlobalValue>> =
        IndexVec::filled(None, code.values.len());
    globals.entries().for_each(|(global, &value)| global_of[value] = Some(global));
    let mut problem = UseDef::new(code.blocks.len());
    for (step, info) in code.steps.entries().filter(|(_, info)| !info.is_dropped) {
        let mut writes_global = false;
        for operand in code.operands(step) {
            if let Some(global) = global_of[operand.value] {
                writes_global |= operand.role.writes();
                if operand.role.reads() {
                    problem.read(info.block, global);
                }
            }
        }
        if writes_global {
            let written = code.operands(step).iter().filter(|operand| operand.role.writes());
            written
                .filter_map(|operand| global_of[operand.value])
                .for_each(|global| problem.write(info.block, global));
        }
    }
    solver::solve(&code.cfg, &mut problem)
}

struct MachineLiveness<'a> {
    code: &'a mut LinearCode,
    globals: IndexVec<GlobalValue, Value>,
    /// The physical registers that are live. None is live across blocks.
    physical: RegSet,
}

impl Markable for MachineLiveness<'_> {
    type Name = Value;
    type Member = GlobalValue;
    type Position = Point;

    fn name(&self, global: GlobalValue) -> Value {
        self.globals[global]
    }

    fn start(&self, block: BlockId) -> Point {
        self.code.blocks[block].span.start
    }

    fn walk_back(&mut self, block: BlockId, marker: &mut Marker<Value, Point>) {
        let info = self.code.blocks[block];
        self.physical = RegSet::EMPTY;
        for step in (info.label().index() + 1..info.span.end.step().index()).rev() {
            self.step_back(StepId::new(step), marker);
        }
    }
}

impl MachineLiveness<'_> {
    #[inline]
    fn step_back(&mut self, step: StepId, marker: &mut Marker<Value, Point>) {
        let code = &mut *self.code;
        let (info, after) = (code.steps[step], step.next().read());
        let (reads, writes) = (code.fixed[step.read()], info.writes);
        let operands = code.operands(step);
        let is_needed =
            |operand: &ValueOperand| operand.role.writes() && marker.is_live(operand.value);
        if info.is_dropped
            || info.is_removable
                && (writes & self.physical).is_empty()
                && !operands.iter().any(is_needed)
        {
            // The solver counted these reads, and the ranges must agree with it.
            for operand in operands.iter().filter(|operand| operand.role.reads()) {
                if !info.is_dropped && code.values[operand.value].is_global {
                    marker.add_use(operand.value, step.write());
                }
            }
            code.steps[step].is_dropped = true;
            code.fixed[step.read()] = self.physical;
            code.fixed[step.write()] = self.physical;
            return;
        }

        let mut has_early_def = false;
        for operand in operands {
            match operand.role {
                Role::Def | Role::UseDef => marker.add_def(operand.value, step.write(), after),
                Role::EarlyDef => has_early_def = true,
                Role::Use => {}
            }
        }
        if has_early_def {
            let early = operands.iter().filter(|operand| operand.role == Role::EarlyDef);
            early.for_each(|operand| marker.add_def(operand.value, step.read(), after));
        }
        for operand in operands.iter().filter(|operand| operand.role.reads()) {
            marker.add_use(operand.value, step.write());
        }

        code.fixed[step.write()] = self.physical | writes;
        self.physical = (self.physical - writes) | reads;
        code.fixed[step.read()] =
            if info.writes_early { self.physical | writes } else { self.physical };
    }
}
