//! Rewrites of expanded SSA that suit the machine rather than the optimizer. None changes an edge.

mod anchors;
mod increments;
mod offsets;
mod slots;

pub use anchors::Neighbours;
pub use increments::delay_increments;
pub use offsets::share_far_offsets;
pub use slots::forward_slots;
