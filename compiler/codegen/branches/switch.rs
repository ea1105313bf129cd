//! Switches, as a search tree over clusters of cases.
//!
//! A cluster is one case, a run of cases with few targets that one word's bits tell apart, or a
//! dense run that gets a jump table. What the tree has learnt of the value spares range checks.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use super::branch;
use crate::analysis::Range;
use crate::ir::{
    BinaryOp, BlockId, Builder, Case, Cond, Conversion, Operand, Switch, Terminator, Test, Type,
};

/// A table takes a range check, a load and an indirect jump: about as long as four comparisons.
const MIN_TABLE_CASES: usize = 5;
/// A sparser table would take more bytes than the comparisons that it replaces.
const MAX_ENTRIES_PER_CASE: u64 = 8;
/// The same where size counts. A comparison takes about as many bytes as two entries.
const MAX_ENTRIES_PER_CASE_FOR_SIZE: u64 = 2;
/// A table grows by this many entries to save a subtraction.
const PADDING_FOR_SUBTRACTION: i64 = 8;
/// A table grows by this many entries for each case to save a range check.
const PADDING_FOR_CHECK: u64 = 12;
/// How many cases past a dense run are tried before the run is ended.
const LOOKAHEAD: usize = 32;
/// This many clusters are tested in turn, rather than by halves.
const MAX_CHAIN: usize = 3;
const MAX_CHAIN_FOR_SIZE: usize = 16;

#[derive(Clone, Copy)]
enum Cluster<'a> {
    Single(&'a Case),
    Bits(&'a [Case]),
    Table(&'a [Case]),
}

/// The lowest and the highest value that can occur.
type Bounds = (i64, i64);

fn bounds_of(cases: &[Case]) -> Bounds {
    (cases[0].low, cases[cases.len() - 1].high)
}

fn span(cases: &[Case]) -> u64 {
    let (low, high) = bounds_of(cases);
    high.abs_diff(low)
}

impl Cluster<'_> {
    fn bounds(self) -> Bounds {
        match self {
            Cluster::Single(case) => (case.low, case.high),
            Cluster::Bits(cases) | Cluster::Table(cases) => bounds_of(cases),
        }
    }
}

/// How many of the first cases a table would hold.
fn dense_prefix(cases: &[Case], is_for_size: bool) -> usize {
    let mut dense = 0;
    for count in 1..=cases.len() {
        let entries = match is_for_size {
            // The code that reads a table is as long as this many comparisons.
            true => MAX_ENTRIES_PER_CASE_FOR_SIZE * (count as u64).saturating_sub(3),
            false => MAX_ENTRIES_PER_CASE * count as u64,
        };
        if span(&cases[..count]) < entries {
            dense = count;
        } else if count > dense + LOOKAHEAD {
            break;
        }
    }
    if dense >= MIN_TABLE_CASES { dense } else { 0 }
}

/// How many of the first cases bit tests would pay for: three for one target, or five for two.
fn bit_test_prefix(cases: &[Case], word: Type) -> usize {
    let mut targets: SmallVec<[BlockId; 4]> = SmallVec::new();
    let mut best = 0;
    for count in (1..=cases.len()).take_while(|&count| span(&cases[..count]) < word.bits().into()) {
        if !targets.contains(&cases[count - 1].target) {
            targets.push(cases[count - 1].target);
        }
        if targets.len() > 2 {
            break;
        }
        if count > 2 * targets.len() {
            best = count;
        }
    }
    best
}

fn clusters<'c>(mut cases: &'c [Case], lowering: &SwitchLowering) -> Vec<Cluster<'c>> {
    let mut clusters = Vec::new();
    while !cases.is_empty() {
        let (table, bits) = (
            if lowering.has_tables { dense_prefix(cases, lowering.is_for_size) } else { 0 },
            bit_test_prefix(cases, lowering.word()),
        );
        let (run, rest) = cases.split_at(table.max(bits).max(1));
        clusters.push(match run {
            [case] => Cluster::Single(case),
            _ if bits >= table => Cluster::Bits(run),
            _ => Cluster::Table(run),
        });
        cases = rest;
    }
    clusters
}

/// The cases within `bounds` that do not go to the default, with neighbours merged.
fn essential_cases(switch: &Switch, (low, high): Bounds) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::with_capacity(switch.cases.len());
    for case in switch.cases.iter().filter(|case| case.target != switch.default) {
        let case = Case { low: case.low.max(low), high: case.high.min(high), ..*case };
        match cases.last_mut() {
            _ if case.low > case.high => {}
            Some(last) if last.target == case.target && last.high + 1 == case.low => {
                last.high = case.high
            }
            _ => cases.push(case),
        }
    }
    cases
}

pub(super) struct SwitchLowering<'f> {
    pub code: Builder<'f>,
    pub has_tables: bool,
    pub is_for_size: bool,
}

impl SwitchLowering<'_> {
    pub(super) fn switch(&mut self, switch: &Switch, is_total: bool) {
        if let Operand::Const(value) = switch.value {
            return self.code.terminate(Terminator::Jump(switch.target_of(value)));
        }
        let mut bounds = self.known_bounds(switch);
        let cases = essential_cases(switch, bounds);
        if is_total && !cases.is_empty() {
            bounds = bounds_of(&cases);
        }
        let clusters = clusters(&cases, self);
        let mut work = vec![(self.code.block, &clusters[..], bounds)];
        while let Some((block, clusters, (low, high))) = work.pop() {
            self.code.block = block;
            if clusters.len() <= if self.is_for_size { MAX_CHAIN_FOR_SIZE } else { MAX_CHAIN } {
                self.chain(switch, clusters, (low, high));
                continue;
            }
            let (below, above) = clusters.split_at(clusters.len() / 2);
            let pivot = above[0].bounds().0;
            let (left, right) = (self.code.function.new_block(), self.code.function.new_block());
            branch(
                &mut self.code,
                compare(Cond::SLt, switch.ty, switch.value, pivot),
                [left, right],
                None,
            );
            work.extend([(right, above, (pivot, high)), (left, below, (low, pivot - 1))]);
        }
    }

    /// What the instruction that makes the value, if it is close by, says of it.
    fn known_bounds(&self, switch: &Switch) -> Bounds {
        let mut recent = self.code.function.blocks[self.code.block].insts.iter().rev().take(16);
        let def = recent.find(|inst| inst.dest.map(Operand::Var) == Some(switch.value));
        let range = def.and_then(|inst| Range::of(&inst.op, Range::of_operand));
        let Range { low, high } = range.unwrap_or(Range::full(switch.ty));
        (low, high)
    }

    fn chain(&mut self, switch: &Switch, clusters: &[Cluster], mut bounds: Bounds) {
        let Some((last, others)) = clusters.split_last() else {
            return self.code.terminate(Terminator::Jump(switch.default));
        };
        for &cluster in others {
            let next = self.code.function.new_block();
            self.cluster(switch, cluster, bounds, next);
            self.code.block = next;
            if cluster.bounds().0 == bounds.0 {
                bounds.0 = cluster.bounds().1 + 1;
            }
        }
        self.cluster(switch, *last, bounds, switch.default);
    }

    /// Dispatches the values within the cluster's range, and sends the rest to `otherwise`.
    fn cluster(&mut self, switch: &Switch, cluster: Cluster, bounds: Bounds, otherwise: BlockId) {
        let Switch { ty, value, default, .. } = *switch;
        let (mut low, mut high) = cluster.bounds();
        match cluster {
            Cluster::Single(case) => {
                let test = match (low == bounds.0, high == bounds.1) {
                    (true, true) => return self.code.terminate(Terminator::Jump(case.target)),
                    _ if low == high => compare(Cond::Eq, ty, value, low),
                    (true, false) => compare(Cond::SLe, ty, value, high),
                    (false, true) => compare(Cond::SGe, ty, value, low),
                    (false, false) => {
                        let offset = self.rebase(switch, low);
                        compare(Cond::ULe, ty, offset, high.wrapping_sub(low))
                    }
                };
                branch(&mut self.code, test, [case.target, otherwise], None);
            }
            Cluster::Bits(cases) => {
                if low >= 0 && high < self.word().bits().into() {
                    low = 0;
                }
                let index = self.checked_index(switch, low..=high, bounds, otherwise, None);
                self.bit_tests(cases, index, low, default);
            }
            Cluster::Table(cases) => {
                let is_last = otherwise == default;
                if (1..=PADDING_FOR_SUBTRACTION).contains(&low) && !self.is_for_size {
                    low = 0;
                }
                let padding = bounds.1.abs_diff(high).saturating_add(low.abs_diff(bounds.0));
                if is_last
                    && padding
                        <= if self.is_for_size { 1 } else { PADDING_FOR_CHECK * cases.len() as u64 }
                {
                    (low, high) = (low.min(bounds.0), bounds.1);
                }
                let index = self.checked_index(switch, low..=high, bounds, otherwise, Some(true));
                self.table(cases, index, (low, high), default);
            }
        }
    }

    fn word(&self) -> Type {
        self.code.function.address_type
    }

    fn rebase(&mut self, switch: &Switch, low: i64) -> Operand {
        if low == 0 {
            return switch.value;
        }
        self.code.immediate(BinaryOp::Add, switch.ty, switch.value, low.wrapping_neg())
    }

    /// Leaves for `otherwise` unless the value is in `range`, and gives its place there.
    fn checked_index(
        &mut self,
        switch: &Switch,
        range: RangeInclusive<i64>,
        bounds: Bounds,
        otherwise: BlockId,
        expect: Option<bool>,
    ) -> Operand {
        let index = self.rebase(switch, *range.start());
        if !range.contains(&bounds.0) || !range.contains(&bounds.1) {
            let within = self.code.function.new_block();
            let test = compare(Cond::ULe, switch.ty, index, range.end() - range.start());
            let expect = expect.filter(|_| otherwise == switch.default);
            branch(&mut self.code, test, [within, otherwise], expect);
            self.code.block = within;
        }
        match (switch.ty, self.word()) {
            (own, word) if own == word => index,
            (narrow, word) => self.code.convert(Conversion::SignExtend, narrow, word, index),
        }
    }

    fn bit_tests(&mut self, cases: &[Case], index: Operand, low: i64, default: BlockId) {
        let mut masks: SmallVec<[(BlockId, i64); 2]> = SmallVec::new();
        for case in cases {
            let bits = (case.low..=case.high).fold(0, |bits, value| bits | 1 << (value - low));
            match masks.iter_mut().find(|(target, _)| *target == case.target) {
                Some((_, mask)) => *mask |= bits,
                None => masks.push((case.target, bits)),
            }
        }
        let word = self.word();
        for (at, &(target, mask)) in masks.iter().enumerate() {
            let next = if at + 1 < masks.len() { self.code.function.new_block() } else { default };
            let shifted =
                self.code.binary(BinaryOp::UShr, word, Operand::Const(word.normalize(mask)), index);
            let bit = self.code.immediate(BinaryOp::And, word, shifted, 1);
            branch(&mut self.code, compare(Cond::Ne, word, bit, 0), [target, next], None);
            if next != default {
                self.code.block = next;
            }
        }
    }

    fn table(&mut self, cases: &[Case], index: Operand, (low, high): Bounds, default: BlockId) {
        let mut entries = Vec::with_capacity(2 * cases.len() + 1);
        let mut next = 0;
        for case in cases {
            let case = Case { low: case.low - low, high: case.high - low, ..*case };
            if next < case.low {
                entries.push(Case { low: next, high: case.low - 1, target: default });
            }
            entries.push(case);
            next = case.high + 1;
        }
        if next <= high - low {
            entries.push(Case { low: next, high: high - low, target: default });
        }
        let default = entries[0].target;
        let table = Switch { ty: self.word(), value: index, cases: entries, default };
        self.code.terminate(Terminator::Switch(Box::new(table)));
    }
}

fn compare(cond: Cond, ty: Type, lhs: Operand, rhs: i64) -> Test {
    Test { cond, ty, lhs, rhs: Operand::Const(ty.normalize(rhs)) }
}
