//! Where each variable of an SSA function is assigned, and how often it is read.

use crate::index::{Id, IndexVec};
use crate::ir::{BlockId, Function, Inst, Op, Operand, Param, Phi, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// A parameter, or a variable that nothing assigns any more.
    Entry,
    Phi(BlockId, u32),
    Inst(BlockId, u32),
}

/// A snapshot: it holds while instructions keep their positions. Appending keeps them.
#[derive(Clone, Debug)]
pub struct Definitions {
    sites: IndexVec<Var, Site>,
}

impl Definitions {
    pub fn new(function: &Function) -> Self {
        let mut definitions =
            Definitions { sites: IndexVec::filled(Site::Entry, function.vars.len()) };
        function.blocks.ids().for_each(|block| definitions.scan(function, block));
        definitions
    }

    /// Takes in the changes to one block.
    pub fn refresh(&mut self, function: &Function, block: BlockId) {
        self.sites.resize(function.vars.len(), Site::Entry);
        self.scan(function, block);
    }

    #[inline(always)]
    fn scan(&mut self, function: &Function, block: BlockId) {
        for (index, phi) in function.blocks[block].phis.iter().enumerate() {
            self.sites[phi.dest] = Site::Phi(block, index as u32);
        }
        for (index, inst) in function.blocks[block].insts.iter().enumerate() {
            for dest in inst.results() {
                self.sites[dest] = Site::Inst(block, index as u32);
            }
        }
    }

    #[inline]
    pub fn set(&mut self, var: Var, site: Site) {
        if self.sites.get(var).is_none() {
            self.sites.resize(var.index() + 1, Site::Entry);
        }
        self.sites[var] = site;
    }

    #[inline]
    pub fn site(&self, var: Var) -> Site {
        self.sites.get(var).copied().unwrap_or(Site::Entry)
    }

    /// `None` for a parameter or a constant.
    #[inline]
    pub fn block(&self, value: Operand) -> Option<BlockId> {
        match self.site(value.var()?) {
            Site::Entry => None,
            Site::Phi(block, _) | Site::Inst(block, _) => Some(block),
        }
    }

    #[inline]
    pub fn inst<'f>(&self, function: &'f Function, value: Operand) -> Option<&'f Inst> {
        let Site::Inst(block, index) = self.site(value.var()?) else { return None };
        Some(&function.blocks[block].insts[index as usize])
    }

    #[inline]
    pub fn op<'f>(&self, function: &'f Function, value: Operand) -> Option<&'f Op> {
        self.inst(function, value).map(|inst| &inst.op)
    }

    #[inline]
    pub fn phi<'f>(&self, function: &'f Function, value: Operand) -> Option<&'f Phi> {
        let Site::Phi(block, index) = self.site(value.var()?) else { return None };
        Some(&function.blocks[block].phis[index as usize])
    }
}

pub fn scalar_params(function: &Function) -> impl Iterator<Item = Var> {
    function
        .params
        .iter()
        .filter_map(|it| if let Param::Scalar(var) = *it { Some(var) } else { None })
}

pub fn count_uses(function: &Function) -> IndexVec<Var, u32> {
    let mut uses = IndexVec::filled(0, function.vars.len());
    function.for_each_operand(|operand| operand.var().into_iter().for_each(|var| uses[var] += 1));
    uses
}
