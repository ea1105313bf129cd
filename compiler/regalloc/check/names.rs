//! What the checker finds out about the original function's virtual registers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operands;
use crate::index::IndexVec;
use crate::ir::BlockId;
use crate::machine::{Constant, Function, Instruction, Op, Reg};

#[derive(Default)]
pub struct VirtualsSurvey {
    /// Those that claim to be a constant, and that nothing else writes.
    pub constants: FxHashMap<Reg, Constant>,
    /// Those that some block reads before it writes them.
    pub crossing: FxHashSet<Reg>,
    /// Those that may be read before anything has written them.
    pub unset: Vec<Reg>,
}

#[derive(Default)]
struct Accesses {
    early_readers: Vec<BlockId>,
    writers: Vec<BlockId>,
    varies: bool,
}

pub fn survey<I: Instruction>(function: &Function<I>) -> VirtualsSurvey {
    let mut all: Vec<Accesses> = function.virtuals.iter().map(|_| Accesses::default()).collect();
    let cfg = function.cfg();
    for (id, block) in function.blocks.entries() {
        for inst in &block.insts {
            let mut operands = operands(&inst.op);
            operands.retain(|(reg, _)| reg.is_virtual());
            for (reg, _) in operands.iter().filter(|(_, role)| role.reads()) {
                let accesses = &mut all[reg.index() - Reg::PHYSICAL];
                if accesses.writers.last() != Some(&id) {
                    accesses.early_readers.push(id);
                }
            }
            for &(reg, _) in operands.iter().filter(|(_, role)| role.writes()) {
                let claim = function.info(reg).constant;
                let accesses = &mut all[reg.index() - Reg::PHYSICAL];
                accesses.writers.push(id);
                accesses.varies |=
                    !matches!(inst.op, Op::Constant { value, .. } if Some(value) == claim);
            }
        }
    }

    let mut survey = VirtualsSurvey::default();
    // The last register whose search went back through each block, or must not.
    let mut closed: IndexVec<BlockId, Option<Reg>> = IndexVec::filled(None, function.blocks.len());
    for (index, accesses) in all.into_iter().enumerate() {
        let reg = function.reg(Reg::PHYSICAL + index);
        if let Some(value) = function.info(reg).constant.filter(|_| !accesses.varies) {
            survey.constants.insert(reg, value);
            continue;
        }
        let mut work = accesses.early_readers;
        survey.crossing.extend((!work.is_empty()).then_some(reg));
        accesses.writers.iter().for_each(|&block| closed[block] = Some(reg));
        while let Some(block) = work.pop() {
            if block == function.entry() {
                survey.unset.push(reg);
                break;
            }
            let above = cfg.predecessors(block).iter();
            work.extend(above.filter(|&&above| closed[above].replace(reg) != Some(reg)));
        }
    }
    survey
}
