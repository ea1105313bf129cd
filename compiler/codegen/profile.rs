//! The control flow of a legalized function, and how often each part is likely to run. Its
//! machine code has the same until allocation.

use super::likelihood::{self, Estimate};
use crate::analysis::{Cfg, Dominators, Loops};
use crate::index::IndexVec;
use crate::ir::{BlockId, Function, Module};

pub struct Profile {
    pub cfg: Cfg,
    pub dominators: Dominators,
    pub loops: Loops,
    pub estimates: IndexVec<BlockId, Estimate>,
}

impl Profile {
    pub fn estimate(module: &Module, function: &Function) -> Self {
        let cfg = Cfg::of(function);
        let dominators = Dominators::new(&cfg);
        let loops = Loops::new(&cfg, &dominators);
        let estimates = likelihood::estimate(module, function, &cfg, &loops);
        Profile { cfg, dominators, loops, estimates }
    }
}
