//! The control flow of an expanded function. Its machine code has the same until allocation.

use super::likelihood::{self, Estimate};
use crate::analysis::{Cfg, Dominators, Loops};
use crate::index::IndexVec;
use crate::ir::{BlockId, Function, Module};

pub struct Shape {
    pub cfg: Cfg,
    pub dominators: Dominators,
    pub loops: Loops,
    pub estimates: IndexVec<BlockId, Estimate>,
}

impl Shape {
    pub fn of(module: &Module, function: &Function) -> Self {
        let cfg = Cfg::of(function);
        let dominators = Dominators::new(&cfg);
        let loops = Loops::new(&cfg, &dominators);
        let estimates = likelihood::estimate(module, function, &cfg, &loops);
        Shape { cfg, dominators, loops, estimates }
    }
}
