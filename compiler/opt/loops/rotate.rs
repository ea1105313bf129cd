//! Loop rotation: copies the test at the top of a loop to before it.
//!
//! The loop then tests at the bottom, which saves a jump in each iteration, and its body surely
//! runs once it is entered, which lets loads move out of it.

use super::{Loop, Nest};
use crate::ir::decision::PassRemark;
use crate::ir::{Function, Op, Terminator};
use crate::opt::Context;
use crate::opt::edit::{assign, copy_phi_inputs};

/// The most instructions that are copied, which trades code size for a jump in each iteration.
const MAX_SIZE: usize = 12;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let nest = Nest::new(function, context);
    let mut changed = false;
    for it in nest.loops() {
        if wants_rotation(function, &it) {
            context.decide(function.blocks[it.header].terminator_origin, || PassRemark::Rotated);
            rotate(function, &it);
            changed = true;
        }
    }
    changed
}

fn wants_rotation(function: &Function, it: &Loop) -> bool {
    let header = &function.blocks[it.header];
    matches!(header.terminator, Terminator::Branch { .. })
        && it.is_exiting(it.header)
        && header.size() <= MAX_SIZE
        && !it.latches().iter().all(|&latch| it.is_exiting(latch))
}

fn rotate(function: &mut Function, it: &Loop) {
    let header = function.blocks[it.header].clone();
    for phi in &mut function.blocks[it.header].phis {
        phi.inputs.retain(|&(from, _)| from != it.preheader);
    }
    for &target in it.graph.cfg.successors(it.header) {
        copy_phi_inputs(function, target, it.header, it.preheader);
    }
    let guard = &mut function.blocks[it.preheader];
    for phi in &header.phis {
        let start =
            Op::Copy { ty: function.vars[phi.dest].ty, value: phi.input_from(it.preheader) };
        guard.insts.push(assign(phi.dest, start, header.terminator_origin.moved()));
    }
    guard.insts.extend(header.insts);
    (guard.terminator, guard.terminator_origin) = (header.terminator, header.terminator_origin);
}
