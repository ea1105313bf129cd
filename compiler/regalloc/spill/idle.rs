//! Chooses the values that leave their registers around a loop which never uses them.
//!
//! The spiller ranks each value once, for the whole function. One that is busy in one loop would
//! so keep its register through another, at the expense of values that are busy there.

use rustc_hash::FxHashMap;

use super::{CUT_BUDGET, Pressure};
use crate::analysis::{Dominators, LoopId, Loops};
use crate::index::IndexVec;
use crate::machine::RegSet;
use crate::regalloc::Context;
use crate::regalloc::ranges::{Cost, Edges, Point, Value};

/// For some values, the loop headers at which they must not be in a register.
#[derive(Default)]
pub struct Bans(FxHashMap<Value, Vec<Point>>);

impl Bans {
    /// Ascending.
    pub fn of(&self, value: Value) -> &[Point] {
        self.0.get(&value).map_or(&[], Vec::as_slice)
    }
}

struct Crowded {
    id: LoopId,
    header: Point,
    /// How many more values it has than registers.
    excess: i32,
}

/// Takes as many idle `values` out of each loop as it has too many, earlier ones first.
pub fn choose(
    context: &Context,
    edges: &Edges,
    pressure: &Pressure,
    regs: RegSet,
    values: impl Iterator<Item = Value>,
) -> Bans {
    let Context { code, ranges, .. } = context;
    let mut bans = Bans::default();
    let excesses = pressure.contests.iter().map(|contest| {
        (contest.point, contest.demand - (regs - code.fixed[contest.point]).len() as i32)
    });
    let mut excesses = excesses.filter(|&(_, excess)| excess > 0).peekable();
    if !code.cfg.has_cycle() || excesses.peek().is_none() {
        return bans;
    }
    let loops = Loops::new(&code.cfg, &Dominators::new(&code.cfg));
    let entry_weight = |id: LoopId| -> Cost {
        let entries = edges.entering(loops.header(id)).map(|(_, edge)| edge);
        entries.filter(|edge| !loops.contains(id, edge.from)).map(|edge| edge.weight).sum()
    };
    let entry_weights: IndexVec<LoopId, Cost> = loops.ids().map(entry_weight).collect();
    let header = |id| code.blocks[loops.header(id)].span.start;
    let mut crowded: IndexVec<LoopId, Crowded> =
        loops.ids().map(|id| Crowded { id, header: header(id), excess: 0 }).collect();
    for (point, excess) in excesses {
        let block = code.steps[point.step()].block;
        // Spilling at a cold point is cheaper than around the whole loop.
        if let Some(id) = loops.around(block)
            && code.blocks[block].weight > entry_weights[id]
        {
            crowded[id].excess = crowded[id].excess.max(excess);
        }
    }
    let mut crowded = crowded.into_vec();
    crowded.retain(|entry| entry.excess > 0);
    crowded.sort_unstable_by_key(|entry| entry.header);

    let mut last_user: IndexVec<LoopId, Option<Value>> =
        IndexVec::filled(None, entry_weights.len());
    let mut fuel = CUT_BUDGET * crowded.len();
    for value in values {
        if fuel == 0 {
            break;
        }
        for position in ranges.positions(value) {
            let mut next = loops.around(code.steps[position.step()].block);
            while let Some(id) = next.filter(|&id| last_user[id] != Some(value)) {
                last_user[id] = Some(value);
                next = loops.parent(id);
            }
        }
        for segment in ranges.of(value) {
            let first = crowded.partition_point(|entry| entry.header < segment.start);
            for entry in crowded[first..].iter_mut().take_while(|it| it.header < segment.end) {
                fuel = fuel.saturating_sub(1);
                if entry.excess > 0 && last_user[entry.id] != Some(value) {
                    entry.excess -= 1;
                    bans.0.entry(value).or_default().push(entry.header);
                }
            }
        }
    }
    bans
}
