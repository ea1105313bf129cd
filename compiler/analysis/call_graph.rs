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

    /// One entry for each call.
    pub fn callees(&self, caller: FunctionId) -> &[FunctionId] {
        self.callees.of(caller)
    }

    /// Each comes after those that it calls.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// The components in groups. Each calls only itself and earlier groups, so those of one group
    /// can be compiled at the same time.
    pub fn waves(&self) -> Vec<Vec<&Component>> {
        let count = self.components.iter().map(|component| component.members.len()).sum();
        let mut first_free_wave: IndexVec<FunctionId, usize> = IndexVec::filled(0, count);
        let mut waves: Vec<Vec<&Component>> = Vec::new();
        for component in &self.components {
            let callees = component.members.iter().flat_map(|&member| self.callees.of(member));
            let wave = callees.map(|&callee| first_free_wave[callee]).max().unwrap_or(0);
            component.members.iter().for_each(|&member| first_free_wave[member] = wave + 1);
            if wave == waves.len() {
                waves.push(Vec::new());
            }
            waves[wave].push(component);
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
