//! Takes the states through the renaming of SSA construction.
//!
//! A state reads variables where the code does not, so a phi that it would need may be missing.
//! Below such a join the variable is unknown.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::analysis::{Adjacency, scalar_params};
use crate::index::{Id, IndexVec};
use crate::ir::debug::{State, StateId, Tracking};
use crate::ir::{BlockId, Function, Operand, Var};
use crate::opt::FlowGraph;

/// How many joins are visited for each assignment of a variable, so that renaming stays linear.
const MAX_JOINS: usize = 64;

/// The new variables are the last `originals.len()`, and these are what they stand for.
pub fn rename(function: &mut Function, graph: &FlowGraph, originals: &[Var]) {
    let Some(mut tracking) = function.debug.take() else { return };
    let first_new = function.vars.len() - originals.len();
    let original = |var: Var| var.index().checked_sub(first_new).map_or(var, |at| originals[at]);
    let joins = Joins::find(function, &tracking, graph, original);
    let heirs = std::mem::take(&mut tracking.heirs);

    // Each new name comes with the nearest join above its assignment.
    let mut current: IndexVec<Var, Option<(Var, BlockId)>> = IndexVec::filled(None, first_new);
    let mut nearest_joins: IndexVec<BlockId, BlockId> = function.blocks.ids().collect();
    scalar_params(function).for_each(|var| current[var] = Some((var, function.entry())));
    let mut shadowed: Vec<(BlockId, Var, _)> = Vec::new();
    let mut states = IndexVec::new();
    // The sites of inlined calls name states too, for their scopes.
    for site in function.inlined_calls.iter_mut().filter_map(|call| call.site.state.as_mut()) {
        *site = states.push(State { scope: tracking.states[*site].scope, bindings: Vec::new() });
    }
    for id in graph.dominators().preorder() {
        while let Some((_, var, value)) =
            shadowed.pop_if(|last| !graph.dominators().dominates(last.0, id))
        {
            current[var] = value;
        }
        if let &[only] = graph.cfg.predecessors(id) {
            nearest_joins[id] = nearest_joins[only];
        }
        let join = nearest_joins[id];
        let mut set = |current: &mut IndexVec<Var, _>, var, name: Option<Var>| {
            let old = std::mem::replace(&mut current[var], name.map(|name| (name, join)));
            shadowed.push((id, var, old));
        };
        let block = &mut function.blocks[id];
        joins.by_block.of(id).iter().for_each(|&var| set(&mut current, var, None));
        block.phis.iter().for_each(|phi| set(&mut current, original(phi.dest), Some(phi.dest)));
        let mut run: Option<(StateId, StateId)> = None;
        let steps = block.insts.iter_mut().map(|inst| {
            let results: SmallVec<[Var; 1]> = inst.results().collect();
            (&mut inst.origin, results)
        });
        for (origin, results) in steps.chain([(&mut block.terminator_origin, SmallVec::new())]) {
            if let Some(old) = origin.state {
                let (_, new) = run.filter(|run| run.0 == old).unwrap_or_else(|| {
                    let renamed = tracking.states[old].map(|it| match heirs.current(it.value) {
                        Operand::Var(var) => current[var]
                            .filter(|&(_, since)| since == join || !joins.anywhere.contains(&var))
                            .map(|(name, _)| name.into()),
                        fixed => Some(fixed),
                    });
                    *run.insert((old, states.push(renamed)))
                });
                origin.state = Some(new);
            }
            results.into_iter().for_each(|dest| set(&mut current, original(dest), Some(dest)));
        }
    }
    tracking.states = states;
    function.debug = Some(tracking);
}

/// Where different assignments meet, for the renamed variables that some state reads.
struct Joins {
    by_block: Adjacency<BlockId, Var>,
    /// These have too many such places to list, and are taken to have one at every join.
    anywhere: FxHashSet<Var>,
}

impl Joins {
    fn find(
        function: &Function,
        tracking: &Tracking,
        graph: &FlowGraph,
        original: impl Fn(Var) -> Var,
    ) -> Self {
        let mut is_read = IndexVec::filled(false, function.vars.len());
        let bindings = tracking.states.iter().flat_map(|state| &state.bindings);
        bindings
            .filter_map(|it| tracking.heirs.current(it.value).var())
            .for_each(|var| is_read[var] = true);

        let mut assignments: FxHashMap<Var, Vec<BlockId>> = FxHashMap::default();
        for (id, block) in function.blocks.entries() {
            let phis = block.phis.iter().map(|phi| phi.dest);
            for dest in phis.chain(block.insts.iter().flat_map(|inst| inst.results())) {
                if original(dest) != dest && is_read[original(dest)] {
                    assignments.entry(original(dest)).or_default().push(id);
                }
            }
        }
        let frontiers = graph.dominators().frontiers(&graph.cfg);
        let mut latest: IndexVec<BlockId, _> = IndexVec::filled(None, function.blocks.len());
        let (mut joins, mut anywhere) = (Vec::new(), FxHashSet::default());
        for (var, mut work) in assignments {
            let (first, mut budget) = (joins.len(), MAX_JOINS * work.len());
            while let Some(block) = work.pop() {
                let Some(left) = budget.checked_sub(frontiers.of(block).len()) else {
                    joins.truncate(first);
                    anywhere.insert(var);
                    break;
                };
                budget = left;
                for &join in frontiers.of(block) {
                    if latest[join].replace(var) != Some(var) {
                        joins.push((join, var));
                        work.push(join);
                    }
                }
            }
        }
        Joins { by_block: Adjacency::new(function.blocks.len(), &joins), anywhere }
    }
}
