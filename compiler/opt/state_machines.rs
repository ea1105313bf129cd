//! Leads each transition of a state machine straight to the case of its next state.
//!
//! From a `switch` in a cycle, a walk goes back through the phis of its value to the edges that
//! bring a constant, or that leave the state as it was in a known case. The few blocks on the way
//! are copied for each state, and the last copy jumps. This gives the loop several entries, so it
//! runs after the loop passes. Assumes SSA form.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::edit::{MAX_EDGES, copy_path, has_edge};
use super::{Context, FlowGraph};
use crate::analysis::Definitions;
use crate::ir::decision::PassRemark;
use crate::ir::{BlockId, Function, Operand, Switch, Terminator};

/// The most instructions and terminators on one path, and in all the copies for one switch.
/// They trade code size for the indirect jumps that are saved.
const MAX_PATH: usize = 12;
const MAX_COPIED: usize = 160;

/// Blocks that lead to the switch, the last first.
type Path = SmallVec<[BlockId; 4]>;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let is_switch = |id: &BlockId| matches!(function.blocks[*id].terminator, Terminator::Switch(_));
    let switches: Vec<BlockId> = function.blocks.ids().filter(is_switch).collect();
    if switches.is_empty() {
        return false;
    }
    let (graph, definitions) = (context.graph(function), Definitions::new(function));
    let mut machines = Vec::new();
    for id in switches.into_iter().filter(|&id| graph.loops().depth(id) > 0) {
        let Terminator::Switch(switch) = &function.blocks[id].terminator else { continue };
        let mut search = Search {
            function,
            definitions: &definitions,
            graph: &graph,
            home: id,
            switch,
            transitions: BTreeMap::new(),
            copied: 0,
        };
        search.walk_back(Path::from_elem(id, 1), switch.value);
        if !search.transitions.is_empty() && search.copied <= MAX_COPIED {
            machines.push((id, search.transitions));
        }
    }
    for (id, transitions) in &machines {
        context.decide(function.blocks[*id].terminator_origin, || PassRemark::Threaded);
        for ((path, target), sources) in transitions {
            let path: Path = path.iter().rev().copied().collect();
            // The copies for an earlier switch may have taken some of these edges.
            let ends = [(*id, *target)];
            let inner = path.windows(2).map(|pair| (pair[0], pair[1])).chain(ends);
            let mut edges = inner.chain(sources.iter().map(|&it| (it, path[0])));
            if edges.all(|(from, to)| has_edge(function, from, to)) {
                copy_path(function, sources, &path, Some(*target));
            }
        }
    }
    !machines.is_empty()
}

struct Search<'a> {
    function: &'a Function,
    definitions: &'a Definitions,
    graph: &'a FlowGraph,
    home: BlockId,
    switch: &'a Switch,
    /// For each path and the case that it leads to, the blocks that enter it.
    transitions: BTreeMap<(Path, BlockId), Vec<BlockId>>,
    copied: usize,
}

impl Search<'_> {
    /// `state` is what the switch will get, at the end of the earliest block of `path`.
    fn walk_back(&mut self, mut path: Path, state: Operand) {
        let block = path[path.len() - 1];
        let size: usize = path.iter().map(|&id| self.function.blocks[id].size() + 1).sum();
        let predecessors = self.graph.cfg.predecessors(block);
        if size > MAX_PATH
            || self.copied > MAX_COPIED
            || predecessors.len() > MAX_EDGES
            || !self.function.blocks[block].terminator.may_be_copied()
        {
            return;
        }
        let Some(phi) = self.definitions.phi(self.function, state) else { return };
        if self.definitions.block(state) != Some(block) {
            if let [only] = *predecessors
                && !path.contains(&only)
            {
                path.push(only);
                self.walk_back(path, state);
            }
            return;
        }
        for &(from, input) in phi.inputs.iter().filter(|input| !path.contains(&input.0)) {
            if let Some(target) = self.target(input, from) {
                let sources = self.transitions.entry((path.clone(), target)).or_default();
                self.copied += if sources.is_empty() { size } else { 0 };
                sources.push(from);
            } else if self.graph.loops().depth(from) > 0 {
                self.copied += 1;
                self.walk_back(path.iter().copied().chain([from]).collect(), input);
            }
        }
    }

    /// The case that `state` selects, if that is known at the end of `block`.
    fn target(&self, state: Operand, block: BlockId) -> Option<BlockId> {
        if state != self.switch.value {
            return Some(self.switch.target_of(state.constant()?));
        }
        let dominators = self.graph.dominators();
        let above = std::iter::successors(Some(block), |&id| dominators.parent(id));
        above.take(MAX_PATH).find(|&id| self.graph.cfg.predecessors(id) == [self.home])
    }
}
