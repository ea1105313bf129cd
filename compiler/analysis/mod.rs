//! Facts about control flow, values and memory. Nothing here changes a program.

mod alias;
pub mod available;
mod bit_set;
mod call_graph;
mod cfg;
mod definitions;
mod dominators;
mod effects;
mod live_set;
pub mod liveness;
mod loops;
pub mod marks;
mod memory;
mod range;
pub mod solver;
mod summary;
mod unavailable;
mod value_ranges;

pub use alias::{Base, Location, Mode, Pointers};
pub use bit_set::BitSet;
pub use call_graph::{CallGraph, Component, FunctionId};
pub use cfg::{Adjacency, Cfg};
pub use definitions::{Definitions, Site, count_uses, scalar_params};
pub use dominators::Dominators;
pub use effects::{Callee, Effect, Effects, for_each_effect};
pub use live_set::LiveSet;
pub use loops::{LoopId, Loops};
pub use memory::{Memory, Touch};
pub use range::{Outcomes, Range};
pub use summary::{Footprint, MAX_SUMMARY_GLOBALS, Summary, TagSet};
pub use unavailable::{Spot, Unavailable, why_unavailable};
pub use value_ranges::ValueRanges;
