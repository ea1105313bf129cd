//! How a block ends.

use super::{Arg, BlockId, Operand, SymbolId, Test, Type};

#[derive(Clone, Debug, PartialEq)]
pub enum Terminator {
    Jump(BlockId),
    Branch {
        test: Test,
        if_true: BlockId,
        if_false: BlockId,
        expect: Option<bool>,
    },
    Switch(Box<Switch>),
    Goto(Box<Goto>),
    /// An aggregate result is copied from the address given. Without an operand, a function that
    /// has a result returns an unspecified one.
    Return(Option<Operand>),
    /// Returns the parts of an aggregate, once the back end has put it into registers.
    ReturnValues(Box<[Arg]>),
    /// Never reached. The back end may emit nothing.
    Unreachable,
    /// Stops the program with an illegal instruction.
    Trap,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Switch {
    pub ty: Type,
    pub value: Operand,
    /// Disjoint, and ascending as signed numbers.
    pub cases: Vec<Case>,
    pub default: BlockId,
}

/// The values `low..=high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Case {
    pub low: i64,
    pub high: i64,
    pub target: BlockId,
}

/// Jumps to an address, which must be that of one of its labels.
///
/// A label names the start of an edge and not a block, so a pass may redirect, split or delete
/// these edges as it would any other. No two edges of a function have the same label.
#[derive(Clone, Debug, PartialEq)]
pub struct Goto {
    pub address: Operand,
    pub edges: Vec<(SymbolId, BlockId)>,
}

impl Switch {
    pub fn target_of(&self, value: i64) -> BlockId {
        let at = self.cases.partition_point(|case| case.high < value);
        self.cases.get(at).filter(|case| case.low <= value).map_or(self.default, |case| case.target)
    }
}

impl Terminator {
    /// A label has one address.
    pub fn may_be_copied(&self) -> bool {
        !matches!(self, Terminator::Goto(_))
    }

    /// Visits each edge, so a block may be visited more than once.
    #[inline]
    pub fn for_each_successor(&self, mut visit: impl FnMut(BlockId)) {
        match self {
            Terminator::Jump(target) => visit(*target),
            Terminator::Branch { if_true, if_false, .. } => {
                visit(*if_true);
                visit(*if_false);
            }
            Terminator::Switch(switch) => {
                switch.cases.iter().for_each(|case| visit(case.target));
                visit(switch.default);
            }
            Terminator::Goto(goto) => goto.edges.iter().for_each(|edge| visit(edge.1)),
            Terminator::Return(_)
            | Terminator::ReturnValues(_)
            | Terminator::Unreachable
            | Terminator::Trap => {}
        }
    }

    #[inline]
    pub fn for_each_successor_mut(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        match self {
            Terminator::Jump(target) => visit(target),
            Terminator::Branch { if_true, if_false, .. } => {
                visit(if_true);
                visit(if_false);
            }
            Terminator::Switch(switch) => {
                switch.cases.iter_mut().for_each(|case| visit(&mut case.target));
                visit(&mut switch.default);
            }
            Terminator::Goto(goto) => goto.edges.iter_mut().for_each(|edge| visit(&mut edge.1)),
            Terminator::Return(_)
            | Terminator::ReturnValues(_)
            | Terminator::Unreachable
            | Terminator::Trap => {}
        }
    }

    /// Sends every edge that goes to `from` to `to`. Phis are the caller's concern.
    pub fn redirect(&mut self, from: BlockId, to: BlockId) {
        self.for_each_successor_mut(|target| {
            if *target == from {
                *target = to;
            }
        });
    }

    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Terminator::Branch { test, .. } => {
                visit(test.lhs);
                visit(test.rhs);
            }
            Terminator::Switch(switch) => visit(switch.value),
            Terminator::Goto(goto) => visit(goto.address),
            Terminator::Return(Some(value)) => visit(*value),
            Terminator::ReturnValues(values) => values.iter().for_each(|it| visit(it.value)),
            Terminator::Jump(_)
            | Terminator::Return(None)
            | Terminator::Unreachable
            | Terminator::Trap => {}
        }
    }

    #[inline]
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Terminator::Branch { test, .. } => {
                visit(&mut test.lhs);
                visit(&mut test.rhs);
            }
            Terminator::Switch(switch) => visit(&mut switch.value),
            Terminator::Goto(goto) => visit(&mut goto.address),
            Terminator::Return(Some(value)) => visit(value),
            Terminator::ReturnValues(values) => {
                values.iter_mut().for_each(|it| visit(&mut it.value))
            }
            Terminator::Jump(_)
            | Terminator::Return(None)
            | Terminator::Unreachable
            | Terminator::Trap => {}
        }
    }
}
