//! Passes over allocated code: tidying its flow, placing the frame, and ordering its blocks.

mod flow;
mod layout;
mod liveness;
mod wrap;

pub use flow::tidy;
pub use layout::{Layout, lay_out};
pub use wrap::{place_frame, shrink_wrap};

use crate::analysis::Cfg;
use crate::machine::Function;

fn cfg_of<I>(function: &Function<I>) -> Cfg {
    Cfg::new(function.blocks.len(), |block, successors| {
        successors.extend_from_slice(&function.blocks[block].successors);
    })
}
