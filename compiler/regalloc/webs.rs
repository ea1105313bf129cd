//! Merges values that moves connect and that never hold different things at once.
//!
//! Leaving SSA scatters one variable over many values. Merged again, they are spilled as one and
//! share a slot. A merge never raises the pressure, and splitting can undo it later, so this
//! comes before spilling and needs no caution. Only values of one family, those that a chain of
//! moves connects, are ever compared.

use std::cmp::Reverse;

use super::code::{Code, End, Value};
use super::liveness::Stretch;
use super::log::{Event, Log};
use super::points::Step;
use super::sets::Sets;
use crate::index::{IndexVec, define_id};

define_id!(Link, "link");

/// With this many of its family live at once, a value is left alone.
const CROWD: usize = 32;

/// A move between two values.
#[derive(Clone, Copy)]
struct Move {
    step: Step,
    dest: Value,
    source: Value,
}

/// Renames the values of `code`. Returns each value's leader, unless nothing could be merged.
pub fn merge(
    code: &mut Code,
    stretches: &[Stretch],
    log: &mut Log,
) -> Option<IndexVec<Value, Value>> {
    let is_variable = |value: Value| code.values[value].remake.is_none();
    let moves = code.ties.iter().filter(|tie| tie.rank == 0 && !code.steps[tie.step].is_dropped);
    let mut moves: Vec<Move> = moves
        .filter_map(|tie| match (tie.dest, tie.source) {
            (End::Value(dest), End::Value(source)) if is_variable(dest) && is_variable(source) => {
                Some(Move { step: tie.step, dest, source })
            }
            _ => None,
        })
        .collect();
    if moves.is_empty() {
        return None;
    }
    moves.sort_by_key(|copy| Reverse(code.weight(copy.step)));

    let mut members = find_conflicts(code, stretches, &moves);
    let mut webs = Sets::new(code.values.len());
    for copy in moves {
        let (mut small, mut large) = (webs.leader(copy.dest), webs.leader(copy.source));
        if members[small].conflicts.len() > members[large].conflicts.len() {
            std::mem::swap(&mut small, &mut large);
        }
        if small == large
            || members[small].is_crowded
            || members[large].is_crowded
            || members[small].conflicts.iter().any(|&other| webs.leader(other) == large)
        {
            continue;
        }
        webs.join(large, small);
        let conflicts = std::mem::take(&mut members[small].conflicts);
        members[large].conflicts.extend(conflicts);
        log.note(|| Event::Merge { step: copy.step });
    }
    let leaders = webs.into_leaders();
    code.rename(&leaders);
    Some(leaders)
}

#[derive(Clone, Default)]
struct Member {
    is_copied: bool,
    is_crowded: bool,
    conflicts: Vec<Value>,
    /// For the leader of a family: the latest of the family's stretches that may still be live.
    latest: Option<Link>,
}

/// Two values conflict if one is written while the other is live, except by a copy of that other.
fn find_conflicts(code: &Code, stretches: &[Stretch], moves: &[Move]) -> IndexVec<Value, Member> {
    let mut members: IndexVec<Value, _> = IndexVec::filled(Member::default(), code.values.len());
    let mut families = Sets::new(code.values.len());
    for copy in moves {
        families.join(copy.dest, copy.source);
        members[copy.dest].is_copied = true;
        members[copy.source].is_copied = true;
    }
    let mut links: IndexVec<Link, (Stretch, Option<Link>)> = IndexVec::new();
    for &stretch in stretches {
        let Stretch { value, segment } = stretch;
        if !members[value].is_copied || members[value].is_crowded {
            continue;
        }
        let (family, step) = (families.leader(value), segment.start.step());
        let is_written = code.block_at(segment.start).label() != step;
        let source = code.steps[step].is_move.then(|| code.operands(step)[0].value);
        let (mut next, mut kept, mut live) = (members[family].latest, None, 0);
        while let Some(link) = next {
            let other;
            (other, next) = links[link];
            if other.segment.end <= segment.start {
                continue;
            }
            links[link].1 = kept.replace(link);
            live += 1;
            if is_written && other.value != value && Some(other.value) != source {
                members[value].conflicts.push(other.value);
                members[other.value].conflicts.push(value);
            }
        }
        members[value].is_crowded = live >= CROWD;
        members[family].latest =
            if live < CROWD { Some(links.push((stretch, kept))) } else { kept };
    }
    members
}
