//! Gives a sum or a product of floats several accumulators, where the flags allow another rounding.
//!
//! In an unrolled `s = s + a + b + c + d`, each addition waits for the one before. Each gets a phi
//! of its own instead, and those are joined after the loop. Only loops of one block are taken, and
//! only chains whose partial results nothing else reads.

use smallvec::SmallVec;

use super::{Loop, Nest};
use crate::analysis::count_uses;
use crate::index::IndexVec;
use crate::ir::BinaryOp::{FAdd, FMul, FSub};
use crate::ir::decision::PassRemark;
use crate::ir::{BinaryOp, Block, BlockId, Builder, Function, Op, Operand, Phi, Var, eval};
use crate::opt::Context;
use crate::opt::edit::split_edge;

/// Each holds a register.
const MAX_ACCUMULATORS: usize = 8;
/// Each is followed through the block.
const MAX_PHIS: usize = 16;

/// The instructions that lead from a phi to its next value.
struct Chain {
    join: BinaryOp,
    links: SmallVec<[usize; MAX_ACCUMULATORS]>,
}

/// `None` unless the phi is only accumulated in its block, which is a whole loop.
fn chain_of((id, block): (BlockId, &Block), phi: &Phi) -> Option<Chain> {
    let (mut value, mut join, mut links) = (phi.dest, None, SmallVec::new());
    for (index, inst) in block.insts.iter().enumerate() {
        let mut reads = 0;
        inst.op.for_each_use(|var| reads += u32::from(var == value));
        let own = match inst.op {
            _ if reads == 0 => continue,
            Op::Binary { op: op @ (FAdd | FMul), .. } if reads == 1 => op,
            Op::Binary { op: FSub, rhs, .. } if rhs != value.into() => FAdd,
            _ => return None,
        };
        (*join.get_or_insert(own) == own).then_some(())?;
        links.push(index);
        value = inst.dest?;
    }
    let inputs = block.phis.iter().flat_map(|it| &it.inputs);
    let mut reads = inputs.filter(|input| input.1 == value.into()).count();
    block.terminator.for_each_operand(|it| reads += usize::from(it == value.into()));
    (reads == 1 && phi.input_from(id) == value.into()).then_some(Chain { join: join?, links })
}

/// Whether the copies of an unrolled block would each get an accumulator for this phi.
pub(super) fn may_split(context: &Context, block: (BlockId, &Block), phi: &Phi) -> bool {
    context.program.options.code.unsafe_math
        && block.1.phis.len() <= MAX_PHIS
        && chain_of(block, phi).is_some()
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    if !context.program.options.code.unsafe_math {
        return false;
    }
    let nest = Nest::new(function, context);
    let (uses, mut changed) = (count_uses(function), false);
    for it in nest.loops().filter(|it| it.blocks.len() == 1) {
        let &[first, second] = it.graph.cfg.successors(it.header) else { continue };
        let mut exit = None;
        for index in 0..function.blocks[it.header].phis.len().min(MAX_PHIS) {
            let Some(chain) = long_chain(function, &uses, it.header, index) else { continue };
            let target = if first == it.header { second } else { first };
            let exit = *exit.get_or_insert_with(|| split_edge(function, it.header, target));
            let origin = function.blocks[it.header].insts[chain.links[0]].origin;
            context.decide(origin, || {
                PassRemark::Accumulators(chain.links.len().min(MAX_ACCUMULATORS))
            });
            split(function, &it, index, &chain, exit);
            changed = true;
        }
    }
    changed
}

fn long_chain(
    function: &Function,
    uses: &IndexVec<Var, u32>,
    id: BlockId,
    phi: usize,
) -> Option<Chain> {
    let block = &function.blocks[id];
    let chain = chain_of((id, block), &block.phis[phi]).filter(|it| it.links.len() > 1)?;
    let partial = chain.links.iter().rev().skip(1).filter_map(|&link| block.insts[link].dest);
    partial.chain([block.phis[phi].dest]).all(|var| uses.get(var) == Some(&1)).then_some(chain)
}

/// The partial results get new names, so that a debugger does not take them for the variable.
fn split(function: &mut Function, it: &Loop, phi: usize, chain: &Chain, exit: BlockId) {
    let old = &function.blocks[it.header].phis[phi];
    let (mut value, start) = (old.dest, old.input_from(it.preheader));
    let ty = function.vars[value].ty;
    let identity = eval::from_float(ty, if chain.join == FAdd { -0.0 } else { 1.0 });
    let identity = Operand::Const(identity.expect("it is no NaN"));
    let count = chain.links.len().min(MAX_ACCUMULATORS);
    let firsts: Vec<Var> = (0..count).map(|_| function.new_temp(ty)).collect();
    let mut latest = firsts.clone();
    for (turn, &link) in chain.links.iter().enumerate() {
        let result = function.new_temp(ty);
        let own = std::mem::replace(&mut latest[turn % count], result);
        let inst = &mut function.blocks[it.header].insts[link];
        inst.op.for_each_operand_mut(|operand| {
            *operand = if *operand == value.into() { own.into() } else { *operand }
        });
        value = inst.dest.replace(result).expect("a link has a result");
    }
    let mut phis = firsts.iter().zip(&latest).enumerate().map(|(turn, (&dest, &last))| {
        let start = if turn == 0 { start } else { identity };
        Phi { dest, inputs: vec![(it.preheader, start), (it.header, last.into())] }
    });
    let header = &mut function.blocks[it.header];
    header.phis[phi] = phis.next().expect("a chain has links");
    header.phis.extend(phis);

    let origin = header.terminator_origin.moved();
    let mut builder = Builder::new(function, exit, origin);
    let mut parts: std::collections::VecDeque<Operand> =
        latest.into_iter().map(Into::into).collect();
    while parts.len() > 2 {
        let sum = builder.binary(chain.join, ty, parts[0], parts[1]);
        parts.drain(..2);
        parts.push_back(sum);
    }
    builder.assign(value, Op::binary(chain.join, ty, parts[0], parts[1]));
}
