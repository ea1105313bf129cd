mod mock;
mod quality;
mod random;

use std::collections::BTreeSet;
use std::ops::Range;

use self::mock::{Mock, interpret};
use super::check::{Claims, check};
use super::{Settings, allocate, run};
use crate::index::Id;
use crate::ir::allocation::{Allocation, NodeId, ValueLocation};
use crate::ir::decision::{Decision, PassRemark};
use crate::ir::{Level, Observer};
use crate::machine::{Function, Op, Reg};

fn allocated(original: &Function<Mock>, level: Level, limit: Option<usize>) -> Function<Mock> {
    let mut function = original.clone();
    let observer = Observer { verify: true, record_decisions: true, ..Observer::default() };
    allocate(&mut function, Settings { level, register_limit: limit }, &observer);
    match &observer.take().decisions[..] {
        [.., Decision { remark: PassRemark::Allocated(record), .. }] => {
            check_record(record);
            check_marks(record)
        }
        _ => panic!("the allocation was not recorded"),
    }
    function
}

/// The graph has an edge exactly where two nodes overlap, and a value is always in one place.
fn check_record(record: &Allocation) {
    let edges: BTreeSet<[NodeId; 2]> = record.edges.iter().copied().collect();
    for (a, first) in record.nodes.entries() {
        let locations = &record.values[first.value].locations;
        let mut points = first.range.iter().cloned().flatten();
        assert!(points.all(|point| locations.iter().any(|(run, _)| run.contains(&point))));
        for (b, second) in record.nodes.entries().take(a.index()) {
            let meets =
                |x: &Range<u32>| second.range.iter().any(|y| x.start < y.end && y.start < x.end);
            let interferes = first.range.iter().any(meets)
                && record.values[first.value].class == record.values[second.value].class;
            assert_eq!(edges.contains(&[a, b]), interferes);
            assert!(!interferes || first.register.is_none() || first.register != second.register);
        }
    }
    for value in record.values.iter() {
        assert!(value.locations.windows(2).all(|pair| pair[0].0.end <= pair[1].0.start));
        assert!(
            value.split.is_some() || matches!(value.locations[0].1, ValueLocation::Register(_))
        );
    }
}

/// A value has a location exactly where the marks say that one of its registers is live.
fn check_marks(record: &Allocation) {
    let end = 2 * record.listing.len() as u32;
    let mut marked: Vec<Vec<Range<u32>>> = vec![Vec::new(); record.values.len()];
    let mut live = vec![0; record.values.len()];
    for mark in &record.marks {
        let (runs, live) = (&mut marked[mark.value.index()], &mut live[mark.value.index()]);
        *live += if mark.live { 1 } else { -1 };
        match (mark.live, *live) {
            (true, 1) => runs.push(mark.point..end),
            (false, 0) => runs.last_mut().unwrap().end = mark.point,
            _ => assert!(*live > 0),
        }
    }
    for (value, runs) in record.values.iter().zip(marked) {
        let located = value.locations.iter().flat_map(|(run, _)| run.clone());
        assert!(located.eq(runs.into_iter().flatten()));
    }
}

/// Whether `changed` does all that `original` is known to do, on a few paths.
fn behaves_alike(original: &Function<Mock>, changed: &Function<Mock>) -> bool {
    (0..4).all(|path| {
        let (expected, actual) = (interpret(original, path), interpret(changed, path));
        expected.len() == actual.len()
            && expected.iter().zip(&actual).all(|(want, got)| want.is_none() || want == got)
    })
}

#[test]
fn random_functions_keep_their_meaning() {
    for seed in 0..3000 {
        let original = random::function(seed);
        let level = if seed % 5 == 0 { Level::O0 } else { Level::O2 };
        for limit in [None, Some(1 + seed as usize % 6)] {
            let result = std::panic::catch_unwind(|| allocated(&original, level, limit));
            let result = result.unwrap_or_else(|_| panic!("seed {seed}, {limit:?}\n{original}"));
            assert!(behaves_alike(&original, &result), "seed {seed}\n{original}\n{result}");
        }
    }
}

/// Changes one register or slot, or removes or swaps an instruction.
fn corrupt(function: &mut Function<Mock>, random: &mut fastrand::Rng) {
    let slot = random.choice(function.slots.ids());
    let block = random.usize(..function.blocks.len());
    let insts = &mut (*function.blocks)[block].insts;
    let (at, count) = (random.usize(..insts.len()), insts.len());
    match (random.u8(..4), &mut insts[at].op, slot) {
        (0, Op::Spill { slot, .. } | Op::Reload { slot, .. }, Some(other)) => *slot = other,
        (1, ..) if at + 1 < count => drop(insts.remove(at)),
        (2, ..) if at + 2 < count => insts.swap(at, at + 1),
        _ => {
            let (mut left, number) = (random.i32(0..3), random.u8(..5));
            insts[at].op.for_each_operand_mut(|reg, _| {
                if left == 0 {
                    *reg = Reg::physical(
                        reg.index() / Reg::PER_CLASS * Reg::PER_CLASS + number as usize,
                    );
                }
                left -= 1;
            });
        }
    }
}

#[test]
fn the_checker_rejects_every_corruption_that_shows() {
    let (mut random, mut harmful) = (fastrand::Rng::with_seed(1), 0);
    for seed in 0..200 {
        let original = random::function(seed);
        let (mut good, mut claims) = (original.clone(), Claims::default());
        let settings = Settings { level: Level::O2, register_limit: None };
        run(&mut good, settings, &Observer::default(), Some(&mut claims));
        for _ in 0..20 {
            let mut bad = good.clone();
            corrupt(&mut bad, &mut random);
            if !behaves_alike(&original, &bad) {
                harmful += 1;
                assert!(check(&original, &bad, &claims).is_err(), "seed {seed}\n{good}\n{bad}");
            }
        }
    }
    assert!(harmful > 1000, "only {harmful} corruptions showed");
}
