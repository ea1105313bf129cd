//! Facts about control flow, values and memory. Nothing here changes a program.

mod bit_set;
mod call_graph;
mod cfg;
mod dominators;
mod loops;
pub mod solver;

pub use bit_set::BitSet;
pub use call_graph::{CallGraph, Component, FunctionId};
pub use cfg::{Adjacency, Cfg};
pub use dominators::Dominators;
pub use loops::{LoopId, Loops};
