//! Merges values that moves connect and that never hold different things at once.
//!
//! Leaving SSA scatters one variable over many values. Merged again, they are spilled as one and
//! share a slot. A merge never raises the pressure, and splitting can undo it later, so this
//! comes before spilling and needs no caution. Only values of one family, those that a chain of
//! moves connects, are ever compared.

use std::cmp::Reverse;

use super::{LinearCode, Point, StepId, TieEnd, Value, ValueSegment};
use crate::index::{IndexVec, define_id};
use crate::ir::allocation::Event;
use crate::regalloc::log::Log;
use crate::regalloc::union_find::UnionFind;

define_id!(LinkId, "link");

/// With this many of its family live at once, a value is left alone. Finding conflicts is quadratic
/// in this number, and more could not all have registers.
const CROWD: usize = 32;

/// Renames the values of `code`. Returns each value's leader, unless nothing could be merged.
pub fn merge(
    code: &mut LinearCode,
    segments: &[ValueSegment],
    log: &mut Log,
) -> Option<IndexVec<Value, Value>> {
    let variable = |end| match end {
        TieEnd::Value(value) if code.values[value].remat_cost.is_none() => Some(value),
        _ => None,
    };
    let moves = code.ties.iter().filter(|tie| tie.rank == 0 && !code.steps[tie.step].is_dropped);
    let moves =
        moves.filter_map(|tie| Some((tie.step, variable(tie.dest)?, variable(tie.source)?)));
    let mut moves: Vec<_> = moves.collect();
    if moves.is_empty() {
        return None;
    }
    moves.sort_by_key(|&(step, ..)| Reverse(code.weight(step)));

    let mut members = find_conflicts(code, segments, &moves);
    let mut webs = UnionFind::new(code.values.len());
    for (step, dest, source) in moves {
        let (mut small, mut large) = (webs.find(dest), webs.find(source));
        if members[small].conflicts.len() > members[large].conflicts.len() {
            std::mem::swap(&mut small, &mut large);
        }
        if small == large
            || members[small].is_crowded
            || members[large].is_crowded
            || members[small].conflicts.iter().any(|&other| webs.find(other) == large)
        {
            continue;
        }
        webs.union(large, small);
        let conflicts = std::mem::take(&mut members[small].conflicts);
        members[large].conflicts.extend(conflicts);
        log.note(|| Event::Merge { line: step.line() });
    }
    let leaders = webs.into_leaders();
    code.rename(&leaders);
    Some(leaders)
}

#[derive(Clone, Default)]
struct WebInfo {
    is_copied: bool,
    is_crowded: bool,
    conflicts: Vec<Value>,
    /// For the leader of a family: the latest of the family's segments that may still be live.
    latest: Option<LinkId>,
}

/// Two values conflict if one is written while the other is live, except by a copy of that other.
fn find_conflicts(
    code: &LinearCode,
    segments: &[ValueSegment],
    moves: &[(StepId, Value, Value)],
) -> IndexVec<Value, WebInfo> {
    let mut members: IndexVec<Value, _> = IndexVec::filled(WebInfo::default(), code.values.len());
    let mut families = UnionFind::new(code.values.len());
    for &(_, dest, source) in moves {
        families.union(dest, source);
        members[dest].is_copied = true;
        members[source].is_copied = true;
    }
    let mut links: IndexVec<LinkId, (Value, Point, Option<LinkId>)> = IndexVec::new();
    for &(value, segment) in segments {
        if !members[value].is_copied || members[value].is_crowded {
            continue;
        }
        let (family, step) = (families.find(value), segment.start.step());
        let is_written = code.block_at(segment.start).label() != step;
        let source = code.steps[step].is_move.then(|| code.operands(step)[0].value);
        let (mut next, mut kept, mut live) = (members[family].latest, None, 0);
        while let Some(link) = next {
            let (other, end, earlier) = links[link];
            next = earlier;
            if end <= segment.start {
                continue;
            }
            links[link].2 = kept.replace(link);
            live += 1;
            if is_written && other != value && Some(other) != source {
                members[value].conflicts.push(other);
                members[other].conflicts.push(value);
            }
        }
        members[value].is_crowded = live >= CROWD;
        members[family].latest =
            if live < CROWD { Some(links.push((value, segment.end, kept))) } else { kept };
    }
    members
}
