//! Which virtual registers are live while a block is walked backward, and how many more could be.

use super::list::Counts;
use crate::analysis::LiveSet;
use crate::analysis::solver::{self, UseDef};
use crate::codegen::profile::Profile;
use crate::index::{Id, IndexVec, define_id};
use crate::ir::BlockId;
use crate::machine::{Class, Function, Instruction, Op, Reg, RegSet};

define_id!(
    /// A virtual register that crosses blocks.
    Global,
    "g"
);

/// No machine has as many registers, so counting stops here.
const MAX_COUNTED: usize = 2 * Reg::PHYSICAL;
/// A block that runs this often repays the saving of a register.
const HOT: f32 = 3.0;

pub struct Pressure {
    /// By register index.
    globals: Vec<Option<Global>>,
    regs: IndexVec<Global, Reg>,
    exits: IndexVec<BlockId, LiveSet<Global>>,
    /// By register index: the last block in which the walk met it, and whether it is live.
    met: Vec<Option<(BlockId, bool)>>,
    block: BlockId,
    /// The registers that no live value needs. It may be negative.
    pub spare: Counts,
    makes_calls: bool,
}

impl Pressure {
    pub fn new<I: Instruction>(function: &Function<I>, profile: &Profile) -> Self {
        let (mut globals, mut regs) = (vec![None; function.reg_count()], IndexVec::new());
        let (mut written_in, mut makes_calls) = (vec![None; function.reg_count()], false);
        let mut sets = UseDef::new(function.blocks.len());
        for (id, block) in function.blocks.entries() {
            for op in block.insts.iter().map(|inst| &inst.op) {
                makes_calls |= matches!(op, Op::Call(_));
                op.for_each_operand(|reg, role| {
                    if role.reads() && reg.is_virtual() && written_in[reg.index()] != Some(id) {
                        let global = *globals[reg.index()].get_or_insert_with(|| regs.push(reg));
                        sets.uses[id].insert(global);
                    } else if role.writes() {
                        written_in[reg.index()] = Some(id);
                    }
                });
            }
        }
        for (id, block) in function.blocks.entries() {
            for inst in &block.insts {
                inst.op.for_each_operand(|reg, role| {
                    if let Some(global) = globals[reg.index()].filter(|_| role.writes()) {
                        sets.write(id, global);
                    }
                });
            }
        }
        let exits = solver::solve(&profile.cfg, &mut sets).exit;
        let (met, block) = (vec![None; function.reg_count()], BlockId::new(0));
        Pressure { globals, regs, exits, met, block, spare: [0; Class::COUNT], makes_calls }
    }

    /// Starts at the end of a block.
    pub fn enter<I: Instruction>(
        &mut self,
        function: &Function<I>,
        profile: &Profile,
        id: BlockId,
    ) {
        self.block = id;
        let mut live = [0; Class::COUNT];
        let exit = self.exits[id].iter().take(MAX_COUNTED);
        exit.for_each(|global| live[self.regs[global].class() as usize] += 1);
        let mut idle = live;
        for inst in &function.blocks[id].insts {
            inst.op.for_each_operand(|reg, _| {
                if self.met[reg.index()].is_none_or(|it| it.0 != id) && self.is_live(reg) {
                    self.met[reg.index()] = Some((id, true));
                    idle[reg.class() as usize] -= 1;
                }
            });
        }
        // The edge back has a block of its own.
        let is_whole_loop =
            profile.loops.around(id).is_some_and(|it| profile.loops.blocks(it).len() <= 2);
        for class in Class::ALL {
            let count = |regs: RegSet| {
                (regs & function.allocatable() & RegSet::of_class(class)).len() as i32
            };
            let (all, saved) = (count(RegSet::ALL), count(I::REGISTERS.callee_saved));
            let (live, idle) = (live[class as usize], idle[class as usize].max(0));
            self.spare[class as usize] = match function.blocks[id].frequency >= HOT {
                // What such a loop leaves alone can wait in the frame.
                true if is_whole_loop => all - 1 - live + (idle - saved / 3).max(0),
                true => all - 1 - live,
                false if self.makes_calls => all - saved - live + idle.min(saved),
                false => all - saved - live,
            };
        }
    }

    #[inline]
    pub fn is_live(&self, reg: Reg) -> bool {
        match self.met[reg.index()] {
            Some((block, is_live)) if block == self.block => is_live,
            _ => self.globals[reg.index()].is_some_and(|it| self.exits[self.block].contains(it)),
        }
    }

    pub fn step_back<I: Instruction>(&mut self, op: &Op<I>) {
        op.for_each_operand(|reg, role| {
            if role.writes() {
                self.set(reg, false)
            }
        });
        op.for_each_operand(|reg, role| {
            if role.reads() {
                self.set(reg, true)
            }
        });
    }

    #[inline]
    fn set(&mut self, reg: Reg, is_live: bool) {
        if reg.is_virtual() {
            self.spare[reg.class() as usize] += i32::from(self.is_live(reg)) - i32::from(is_live);
            self.met[reg.index()] = Some((self.block, is_live));
        }
    }
}
