//! Where each value and each physical register is live, and which instructions are dead.
//!
//! The solver sees only the values that cross blocks. One backward walk then reads off the live
//! ranges; between two blocks it touches only the values whose state differs.

use super::code::{Code, Operand, Value};
use super::points::{Point, Segment, Step};
use crate::analysis::LiveSet;
use crate::analysis::solver::{self, Solution, UseDef};
use crate::index::{Id, IndexVec, define_id};
use crate::machine::{RegSet, Role};

define_id!(
    /// A value that crosses blocks.
    Global,
    "g"
);

/// A part of a live range, in which the value is written at most at the start.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub value: Value,
    pub segment: Segment,
}

/// Returns all stretches by ascending start, completes `Code::fixed`, and drops dead steps.
pub fn analyse(code: &mut Code) -> Vec<Stretch> {
    let globals: IndexVec<Global, Value> =
        code.values.ids().filter(|&value| code.values[value].is_global).collect();
    let live = (!globals.is_empty()).then(|| {
        drop_unread(code);
        solve(code, &globals)
    });
    let mut walk = Walk {
        ends: IndexVec::filled(None, code.values.len()),
        stretches: Vec::with_capacity(code.steps.len()),
        physical: RegSet::EMPTY,
    };
    let (nothing, mut changed) = (LiveSet::new(), LiveSet::new());
    let mut below = &nothing;
    for position in (0..code.cfg.order().len()).rev() {
        let block = code.cfg.order()[position];
        let info = code.blocks[block];
        if let Some(live) = &live {
            let above = &live.exit[block];
            if above != below {
                changed.clone_from(below);
                changed.subtract(above);
                changed.iter().for_each(|global| walk.close(globals[global], info.span.end));
                changed.clone_from(above);
                changed.subtract(below);
                changed.iter().for_each(|global| walk.ends[globals[global]] = Some(info.span.end));
            }
            below = &live.entry[block];
        }
        walk.physical = RegSet::EMPTY;
        for step in (info.label().index() + 1..=info.terminator().index()).rev() {
            walk.step_back(code, Step::new(step));
        }
    }
    below.iter().for_each(|global| walk.close(globals[global], Point::default()));
    walk.stretches.reverse();
    walk.stretches
}

/// Drops the steps whose results nothing reads, so that the solver does not see their operands.
fn drop_unread(code: &mut Code) {
    for step in code.steps.ids().rev() {
        let is_read =
            |operand: &Operand| operand.role.writes() && code.values[operand.value].reads > 0;
        if code.steps[step].is_removable
            && code.steps[step].writes.is_empty()
            && !code.operands(step).iter().any(is_read)
        {
            code.drop_step(step);
        }
    }
}

fn solve(code: &Code, globals: &IndexVec<Global, Value>) -> Solution<LiveSet<Global>> {
    let mut global_of: IndexVec<Value, Option<Global>> = IndexVec::filled(None, code.values.len());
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

struct Walk {
    /// For each live value, where its current stretch ends.
    ends: IndexVec<Value, Option<Point>>,
    stretches: Vec<Stretch>,
    physical: RegSet,
}

impl Walk {
    #[inline]
    fn close(&mut self, value: Value, start: Point) {
        let end = self.ends[value].take().unwrap_or(start.step().next().read());
        self.stretches.push(Stretch { value, segment: Segment::new(start, end) });
    }

    #[inline]
    fn step_back(&mut self, code: &mut Code, step: Step) {
        let info = code.steps[step];
        let (reads, writes) = (code.fixed[step.read()], info.writes);
        let operands = code.operands(step);
        let is_needed =
            |operand: &Operand| operand.role.writes() && self.ends[operand.value].is_some();
        if info.is_dropped
            || info.is_removable
                && (writes & self.physical).is_empty()
                && !operands.iter().any(is_needed)
        {
            // The solver counted these reads, and the ranges must agree with it.
            for operand in operands.iter().filter(|operand| operand.role.reads()) {
                if !info.is_dropped && code.values[operand.value].is_global {
                    self.ends[operand.value].get_or_insert(step.write());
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
                Role::Def | Role::UseDef => self.close(operand.value, step.write()),
                Role::EarlyDef => has_early_def = true,
                Role::Use => {}
            }
        }
        if has_early_def {
            let early = operands.iter().filter(|operand| operand.role == Role::EarlyDef);
            early.for_each(|operand| self.close(operand.value, step.read()));
        }
        for operand in operands.iter().filter(|operand| operand.role.reads()) {
            self.ends[operand.value].get_or_insert(step.write());
        }

        code.fixed[step.write()] = self.physical | writes;
        self.physical = (self.physical - writes) | reads;
        code.fixed[step.read()] =
            if info.writes_early { self.physical | writes } else { self.physical };
    }
}
