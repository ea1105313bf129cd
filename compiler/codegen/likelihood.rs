//! Guesses how often each block runs.
//!
//! A branch's odds are the product of what a few heuristics say, after Ball and Larus. The
//! frequencies follow as in Wu and Larus: each loop, innermost first, is run once to learn how
//! likely it is to repeat.

use crate::analysis::{Cfg, LoopId, Loops};
use crate::index::IndexVec;
use crate::ir::{Arg, Block, BlockId, Cond, Function, Module, Op, Operand, Terminator, Test, Type};

const COLD_ODDS: f32 = 0.001;
const EXPECTED_ODDS: f32 = 15.0;
/// Of leaving a loop by one of its exits.
const EXIT_ODDS: f32 = 0.1;
const MAX_ITERATIONS: f32 = 32.0;
/// Deeper loops count as running once, which keeps the work linear and the numbers finite.
const MAX_DEPTH: u32 = 10;
const MIN_FREQUENCY: f32 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// Runs for each call of the function.
    pub frequency: f32,
    /// The chance that a branch's test holds.
    pub taken: f32,
}

struct Guesser<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    loops: &'a Loops,
    /// Blocks from which every path leads to a cold call or a dead end.
    is_cold: IndexVec<BlockId, bool>,
    /// How much the calls that a block makes speak against it.
    call_odds: IndexVec<BlockId, f32>,
    has_warm_exit: IndexVec<LoopId, bool>,
}

pub fn estimate(
    module: &Module,
    function: &Function,
    cfg: &Cfg,
    loops: &Loops,
) -> IndexVec<BlockId, Estimate> {
    let guesser = Guesser::new(module, function, cfg, loops);
    let mut estimates =
        IndexVec::filled(Estimate { frequency: 0.0, taken: 0.5 }, cfg.block_count());
    for &block in cfg.order() {
        if let Terminator::Branch { test, if_true, if_false, expect } =
            function.blocks[block].terminator
        {
            let odds = guesser.odds(block, test, [if_true, if_false], expect);
            estimates[block].taken = odds / (1.0 + odds);
        }
    }

    let mut iterations = IndexVec::filled(1.0, cfg.block_count());
    for id in loops.ids().filter(|&id| loops.depth(loops.header(id)) <= MAX_DEPTH) {
        let repeats = guesser.spread(loops.blocks(id), &iterations, &mut estimates);
        iterations[loops.header(id)] = 1.0 / (1.0 - repeats).max(1.0 / MAX_ITERATIONS);
    }
    guesser.spread(cfg.order(), &iterations, &mut estimates);
    estimates
}

fn is_cold(module: &Module, block: &Block) -> bool {
    let mut is_dead_end = matches!(block.terminator, Terminator::Unreachable | Terminator::Trap);
    for inst in &block.insts {
        if let Op::Call(call) = &inst.op {
            let traits = call.direct_callee().map(|callee| module.symbols[callee].traits);
            if traits.is_some_and(|traits| traits.cold || traits.no_return) {
                return true;
            }
            is_dead_end &= !call.tail;
        }
    }
    is_dead_end
}

/// A call is less likely than none, and one that is passed a string literal is often a complaint.
fn call_odds(module: &Module, block: &Block) -> f32 {
    let is_literal = |arg: &Arg| matches!(arg.value, Operand::Global(symbol, _) if module.name(symbol).starts_with(".L"));
    let odds = block.insts.iter().filter_map(|inst| match &inst.op {
        Op::Call(call) if call.args.iter().any(is_literal) => Some(0.15),
        Op::Call(_) => Some(0.5),
        _ => None,
    });
    odds.fold(1.0, f32::min)
}

/// Equality is rare, and so are negative numbers and null pointers.
fn test_odds(test: Test) -> f32 {
    let is_zero = test.rhs == Operand::Const(0);
    match test.cond {
        Cond::Eq | Cond::Ne if is_zero && test.ty == Type::I32 => 1.0,
        Cond::Eq => 0.5,
        Cond::Ne => 2.0,
        Cond::FEq => 0.25,
        Cond::FNe => 4.0,
        Cond::SLt | Cond::SLe if is_zero => 0.5,
        Cond::SGt | Cond::SGe if is_zero => 2.0,
        _ => 1.0,
    }
}

impl<'a> Guesser<'a> {
    fn new(module: &Module, function: &'a Function, cfg: &'a Cfg, loops: &'a Loops) -> Self {
        let mut guesser = Guesser {
            function,
            cfg,
            loops,
            is_cold: IndexVec::filled(false, cfg.block_count()),
            call_odds: IndexVec::filled(1.0, cfg.block_count()),
            has_warm_exit: IndexVec::filled(false, loops.ids().len()),
        };
        for &id in cfg.order().iter().rev() {
            let (block, successors) = (&function.blocks[id], cfg.successors(id));
            guesser.call_odds[id] = call_odds(module, block);
            guesser.is_cold[id] = is_cold(module, block)
                || !successors.is_empty() && successors.iter().all(|&to| guesser.is_cold[to]);
            if let Some(around) = loops.around(id) {
                let is_exit = |&to: &BlockId| !loops.contains(around, to) && !guesser.is_cold[to];
                guesser.has_warm_exit[around] |= successors.iter().any(is_exit);
            }
        }
        guesser
    }

    /// The chance of the first target over that of the second.
    fn odds(&self, block: BlockId, test: Test, targets: [BlockId; 2], expect: Option<bool>) -> f32 {
        let ratio = |weight: &dyn Fn(BlockId) -> f32| weight(targets[0]) / weight(targets[1]);
        let coldness = ratio(&|to| if self.is_cold[to] { COLD_ODDS } else { 1.0 });
        if let Some(holds) = expect {
            return coldness * if holds { EXPECTED_ODDS } else { 1.0 / EXPECTED_ODDS };
        }
        if let Some(around) = self.loops.around(block)
            && targets.iter().any(|&to| !self.loops.contains(around, to))
        {
            // A loop whose only way out is cold, as before a final `exit`, still ends.
            let odds = ratio(&|to| if self.loops.contains(around, to) { 1.0 } else { EXIT_ODDS });
            return if coldness == 1.0 || !self.has_warm_exit[around] { odds } else { coldness };
        }
        coldness * test_odds(test) * ratio(&|to| self.appeal(block, to))
    }

    fn skip_jump(&self, block: BlockId) -> BlockId {
        if let Terminator::Jump(next) = self.function.blocks[block].terminator {
            next
        } else {
            block
        }
    }

    /// Control tends to enter loops, and to avoid calls and early returns of a failure code.
    fn appeal(&self, from: BlockId, to: BlockId) -> f32 {
        let block = &self.function.blocks[to];
        let next = self.skip_jump(to);
        if self.loops.depth(next) > self.loops.depth(from) {
            return 3.0;
        }
        let result = match (&block.terminator, &self.function.blocks[next]) {
            (Terminator::Return(result), _) => *result,
            (_, Block { terminator: Terminator::Return(Some(result)), phis, .. }) => {
                match &phis[..] {
                    [phi] if Operand::Var(phi.dest) == *result && phi.inputs.len() <= 16 => {
                        phi.inputs.iter().find(|input| input.0 == to).map(|input| input.1)
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        match result {
            Some(Operand::Const(..0)) => 0.1,
            Some(Operand::Const(_)) => 0.5,
            _ if self.cfg.predecessors(to).len() == 1 => self.call_odds[to],
            _ => 1.0,
        }
    }

    /// Sends one run from the first of `blocks` through the rest, which are in reverse postorder.
    /// Returns how much of it comes back.
    fn spread(
        &self,
        blocks: &[BlockId],
        iterations: &IndexVec<BlockId, f32>,
        estimates: &mut IndexVec<BlockId, Estimate>,
    ) -> f32 {
        blocks.iter().for_each(|&block| estimates[block].frequency = 0.0);
        estimates[blocks[0]].frequency = 1.0;
        let mut returned = 0.0;
        for &block in blocks {
            let Estimate { frequency, taken } = estimates[block];
            let frequency = (frequency * iterations[block]).max(MIN_FREQUENCY);
            estimates[block].frequency = frequency;
            let successors = self.cfg.successors(block);
            let weight = |to: BlockId| if self.is_cold[to] { COLD_ODDS } else { 1.0 };
            let total: f32 = successors.iter().map(|&to| weight(to)).sum();
            for &to in successors {
                let chance = match self.function.blocks[block].terminator {
                    Terminator::Branch { if_true, .. } if to == if_true => taken,
                    Terminator::Branch { .. } => 1.0 - taken,
                    _ => weight(to) / total,
                };
                if to == blocks[0] {
                    returned += frequency * chance;
                } else if self.cfg.position(to) > self.cfg.position(block) {
                    estimates[to].frequency += frequency * chance;
                }
            }
        }
        returned
    }
}
