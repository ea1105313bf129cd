//! Who calls whom directly, and an order in which callees come first.

use super::Adjacency;
use crate::index::{Id, IndexVec, define_id};
use crate::ir::{Module, Op, SymbolId};

define_id!(
    /// A position in `Module::functions`.
    FunctionId,
    "function"
);

/// Functions that can all reach each other.
#[derive(Clone, Debug)]
pub struct Component<I = FunctionId> {
    /// Callees first, as far as the cycles allow.
    pub members: Vec<I>,
    pub is_recursive: bool,
}

#[derive(Clone, Debug)]
pub struct CallGraph {
    bodies: IndexVec<SymbolId, Option<FunctionId>>,
    callees: Adjacency<FunctionId, FunctionId>,
    components: Vec<Component>,
}

impl CallGraph {
    pub fn new(module: &Module) -> Self {
        let mut bodies = IndexVec::filled(None, module.symbols.len());
        for (index, function) in module.functions.iter().enumerate() {
            bodies[function.symbol] = Some(FunctionId::new(index));
        }
        let mut edges = Vec::new();
        for (index, function) in module.functions.iter().enumerate() {
            for inst in function.insts() {
                if let Op::Call(call) = &inst.op
                    && let Some(callee) = call.direct_callee().and_then(|symbol| bodies[symbol])
                {
                    edges.push((FunctionId::new(index), callee));
                }
            }
        }
        let callees = Adjacency::new(module.functions.len(), &edges);
        let components = Component::find_all(module.functions.len(), &callees);
        CallGraph { bodies, callees, components }
    }

    /// The function that this module has for a symbol, whatever its linkage.
    #[inline]
    pub fn body(&self, symbol: SymbolId) -> Option<FunctionId> {
        self.bodies.get(symbol).copied().flatten()
    }

    /// Each comes after those that it calls.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// The functions in waves. Each comes after its callees, so those of one wave can be compiled
    /// at the same time. The members of a cycle share a wave, unless it `splits_cycles`: then each
    /// comes after the callees that precede it in its component.
    pub fn waves(&self, splits_cycles: bool) -> Vec<Vec<FunctionId>> {
        let count = self.components.iter().map(|component| component.members.len()).sum();
        let mut first_free_wave: IndexVec<FunctionId, usize> = IndexVec::filled(0, count);
        let mut waves: Vec<Vec<FunctionId>> = Vec::new();
        let group_size = if splits_cycles { 1 } else { count };
        for group in self.components.iter().flat_map(|it| it.members.chunks(group_size)) {
            let callees = group.iter().flat_map(|&member| self.callees.of(member));
            let wave = callees.map(|&callee| first_free_wave[callee]).max().unwrap_or(0);
            group.iter().for_each(|&member| first_free_wave[member] = wave + 1);
            waves.resize(waves.len().max(wave + 1), Vec::new());
            waves[wave].extend(group);
        }
        waves
    }
}

impl<I: Id> Component<I> {
    /// The strongly connected components, each after those that it reaches (Tarjan's algorithm).
    pub fn find_all(nodes: usize, edges: &Adjacency<I, I>) -> Vec<Self> {
        const UNSEEN: u32 = 0;
        const FINISHED: u32 = u32::MAX;
        let mut lowest: IndexVec<I, u32> = IndexVec::filled(UNSEEN, nodes);
        let (mut components, mut open, mut path) = (Vec::new(), Vec::new(), Vec::new());
        let mut visited = 0;
        for root in lowest.ids() {
            let mut next = (lowest[root] == UNSEEN).then_some(root);
            loop {
                if let Some(node) = next.take() {
                    visited += 1;
                    lowest[node] = visited;
                    path.push((node, visited, open.len(), edges.of(node)));
                }
                let Some((node, number, first_open, unvisited)) = path.last_mut() else { break };
                if let Some(&target) = unvisited.first() {
                    if lowest[target] == UNSEEN {
                        next = Some(target);
                    } else {
                        lowest[*node] = lowest[*node].min(lowest[target]);
                        *unvisited = &unvisited[1..];
                    }
                    continue;
                }
                open.push(*node);
                if lowest[*node] == *number {
                    let members = open.split_off(*first_open);
                    members.iter().for_each(|&member| lowest[member] = FINISHED);
                    let is_recursive = members.len() > 1 || edges.of(*node).contains(node);
                    components.push(Component { members, is_recursive });
                }
                path.pop();
            }
        }
        components
    }
}
