//! Comparisons of wide integers, and the branches and switches on them.

use super::{Halves, Splitter};
use crate::ir::BinaryOp::{And, Or, Sub, Xor};
use crate::ir::{BlockId, Case, Cond, Operand, Switch, Terminator, Test, Type};

const ZERO: Operand = Operand::Const(0);

/// How the halves decide a comparison.
enum Decision {
    By(Test),
    /// By the first unless the high halves are equal, and then by the second.
    InTurn(Test, Test),
}

impl Splitter<'_> {
    fn decision(&mut self, cond: Cond, a: Halves, b: Halves) -> Decision {
        use Cond::*;
        let (ty, ones) = (self.half, Operand::Const(-1));
        let (strict, unsigned) = match cond {
            Eq | Ne => {
                let Halves { low, high } = self.binary(Xor, a, b);
                return Decision::By(Test { cond, ty, lhs: self.word(Or, low, high), rhs: ZERO });
            }
            SLt | SGe | ULt | UGe if b.low == ZERO => (cond, None),
            SLe | SGt | ULe | UGt if b.low == ones => (cond, None),
            SLt => (SLt, Some(ULt)),
            SLe => (SLt, Some(ULe)),
            SGt => (SGt, Some(UGt)),
            SGe => (SGt, Some(UGe)),
            ULt | ULe => (ULt, Some(cond)),
            _ => (UGt, Some(cond)),
        };
        let by_high = Test { cond: strict, ty, lhs: a.high, rhs: b.high };
        match unsigned.map(|cond| Test { cond, ty, lhs: a.low, rhs: b.low }) {
            None => Decision::By(by_high),
            Some(by_low) if a.high == b.high => Decision::By(by_low),
            Some(by_low) => Decision::InTurn(by_high, by_low),
        }
    }

    /// A test that means the same, and is not wide.
    pub(super) fn test(&mut self, test: Test) -> Test {
        if test.ty != self.wide {
            return test;
        }
        let decision = self.decision(test.cond, self.halves(test.lhs), self.halves(test.rhs));
        self.as_one_test(decision)
    }

    fn as_one_test(&mut self, decision: Decision) -> Test {
        let (high, low) = match decision {
            Decision::By(test) => return test,
            Decision::InTurn(high, low) => (high, low),
        };
        let [by_high, is_tie, by_low] = [high, Test { cond: Cond::Eq, ..high }, low]
            .map(|test| self.truth(test.cond, test.lhs, test.rhs));
        let by_low = self.out.code.binary(And, Type::I32, is_tie, by_low);
        let lhs = self.out.code.binary(Or, Type::I32, by_high, by_low);
        Test { cond: Cond::Ne, ty: Type::I32, lhs, rhs: ZERO }
    }

    pub(super) fn branch(&mut self, test: Test, targets: [BlockId; 2], expect: Option<bool>) {
        let [if_true, if_false] = targets;
        let to_targets = |test| Terminator::Branch { test, if_true, if_false, expect };
        match self.decision(test.cond, self.halves(test.lhs), self.halves(test.rhs)) {
            Decision::By(test) => self.out.code.terminate(to_targets(test)),
            Decision::InTurn(high, low) => {
                let (from, exits) =
                    (self.out.code.block, [(); 2].map(|()| self.out.code.function.new_block()));
                self.out.code.branch(Test { cond: Cond::Ne, ..high }, exits[0], exits[1]);
                for (exit, test) in exits.into_iter().zip([high, low]) {
                    self.out.code.block = exit;
                    self.out.code.terminate(to_targets(test));
                }
                self.move_edges(from, targets.into(), &exits);
            }
        }
    }

    /// One switch takes the values that a half can hold. The other cases are tried in turn.
    pub(super) fn switch(&mut self, switch: &Switch) {
        let (from, ty, value) = (self.out.code.block, self.half, self.halves(switch.value));
        let (least, most, default) = (ty.signed_min(), ty.signed_max(), switch.default);
        let mut exits = [(); 2].map(|()| self.out.code.function.new_block()).to_vec();
        let sign = self.sign(value.low);
        self.out.code.branch(
            Test { cond: Cond::Eq, ty, lhs: value.high, rhs: sign },
            exits[0],
            exits[1],
        );

        let clamp = |it: &Case| Case { low: it.low.max(least), high: it.high.min(most), ..*it };
        let cases = switch.cases.iter().map(clamp).filter(|case| case.low <= case.high).collect();
        self.out.code.block = exits[0];
        let narrow = Switch { ty, value: value.low, cases, default };
        self.out.code.terminate(Terminator::Switch(Box::new(narrow)));

        self.out.code.block = exits[1];
        for case in switch.cases.iter().filter(|case| case.low < least || case.high > most) {
            let [low, span] = [case.low, case.high.wrapping_sub(case.low)]
                .map(|bits| self.halves(Operand::Const(bits)));
            let decision = if case.low == case.high {
                self.decision(Cond::Eq, value, low)
            } else {
                let offset = self.binary(Sub, value, low);
                self.decision(Cond::ULe, offset, span)
            };
            let (test, next) = (self.as_one_test(decision), self.out.code.function.new_block());
            self.out.code.branch(test, case.target, next);
            self.out.code.block = next;
            exits.push(next);
        }
        self.out.code.terminate(Terminator::Jump(default));
        let targets = switch.cases.iter().map(|case| case.target).chain([default]).collect();
        self.move_edges(from, targets, &exits);
    }

    /// Tells the phis of `targets` that what came from `from` now comes from some of `exits`.
    fn move_edges(&mut self, from: BlockId, mut targets: Vec<BlockId>, exits: &[BlockId]) {
        let (blocks, mut edges) = (&mut self.out.code.function.blocks, Vec::new());
        for &exit in exits {
            blocks[exit].terminator.for_each_successor(|target| edges.push((target, exit)));
        }
        edges.sort_unstable();
        edges.dedup();
        for (target, exit) in edges {
            for phi in &mut blocks[target].phis {
                phi.inputs.push((exit, phi.input_from(from)));
            }
        }
        targets.sort_unstable();
        targets.dedup();
        for target in targets {
            blocks[target].phis.iter_mut().for_each(|phi| phi.inputs.retain(|it| it.0 != from));
        }
    }
}
