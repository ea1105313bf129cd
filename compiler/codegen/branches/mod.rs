//! Brings terminators into the form that selection takes, in which:
//!
//! - a block with phis is reached only by jumps, so that each edge has a place for its copies;
//! - a branch has two targets that differ;
//! - a `Switch` is a jump table, with a case for every value that can occur, from zero up.

mod switch;

use crate::analysis::Adjacency;
use crate::index::IndexVec;
use crate::ir::{Block, BlockId, Builder, Function, Terminator, Test};
use switch::SwitchLowering;

/// An edge of the function as it was, and the block that now jumps along it.
#[derive(Clone, Copy)]
struct Edge {
    from: BlockId,
    jump: BlockId,
}

pub fn lower(function: &mut Function, has_tables: bool, is_for_size: bool) {
    let count = function.blocks.len();
    let is_dead =
        |block: &Block| block.insts.is_empty() && block.terminator == Terminator::Unreachable;
    let (mut edges, mut latest_edge) = (Vec::new(), IndexVec::filled(None, count));
    for id in function.blocks.ids() {
        let Block { terminator, terminator_origin: origin, .. } = &function.blocks[id];
        let is_total =
            matches!(terminator, Terminator::Switch(it) if is_dead(&function.blocks[it.default]));
        let origin = *origin;
        let mut terminator =
            std::mem::replace(&mut function.blocks[id].terminator, Terminator::Trap);
        let mut code = Builder::new(function, id, origin);
        isolate_edges(&mut code, &mut terminator, &mut edges, &mut latest_edge);
        match terminator {
            Terminator::Branch { test, if_true, if_false, expect } => {
                branch(&mut code, test, [if_true, if_false], expect)
            }
            Terminator::Switch(switch) => {
                SwitchLowering { code, has_tables, is_for_size }.switch(&switch, is_total)
            }
            other => code.terminate(other),
        }
    }
    if edges.iter().any(|(_, edge)| edge.from != edge.jump) {
        rename_phi_inputs(function, &edges, count);
    }
}

fn branch(code: &mut Builder, test: Test, [if_true, if_false]: [BlockId; 2], expect: Option<bool>) {
    code.terminate(match if_true == if_false {
        true => Terminator::Jump(if_true),
        false => Terminator::Branch { test, if_true, if_false, expect },
    });
}

/// Gives each edge that leads to phis a block of its own.
fn isolate_edges(
    code: &mut Builder,
    terminator: &mut Terminator,
    edges: &mut Vec<(BlockId, Edge)>,
    latest_edge: &mut IndexVec<BlockId, Option<Edge>>,
) {
    let (from, is_jump) = (code.block, matches!(terminator, Terminator::Jump(_)));
    terminator.for_each_successor_mut(|to| {
        if is_jump || code.function.blocks[*to].phis.is_empty() {
            return;
        }
        let edge = latest_edge[*to].filter(|edge| edge.from == from).unwrap_or_else(|| {
            let jump =
                code.function.blocks.push(Block::new(Terminator::Jump(*to), code.origin.moved()));
            edges.push((*to, Edge { from, jump }));
            Edge { from, jump }
        });
        latest_edge[*to] = Some(edge);
        *to = edge.jump;
    });
}

/// Makes the phis of the first `count` blocks name their new predecessors.
fn rename_phi_inputs(function: &mut Function, edges: &[(BlockId, Edge)], count: usize) {
    let edges = Adjacency::new(count, edges);
    let mut jumps: IndexVec<BlockId, BlockId> = function.blocks.ids().collect();
    for (id, block) in function.blocks.entries_mut().take(count) {
        edges.of(id).iter().for_each(|edge| jumps[edge.from] = edge.jump);
        block
            .phis
            .iter_mut()
            .flat_map(|phi| &mut phi.inputs)
            .for_each(|(from, _)| *from = jumps[*from]);
        edges.of(id).iter().for_each(|edge| jumps[edge.from] = edge.from);
    }
}
