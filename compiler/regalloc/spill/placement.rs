//! Splitting: decides where a value is in a register, given the points at which it cannot be.
//!
//! Within a block, it remains in the register from one use position to the next unless a point
//! between them is blocked. Whether it is in a register at each border of a block is a minimum cut,
//! whose costs are the loads and stores that each choice brings. That moves spill code out of loops
//! and onto cold paths. At equal cost memory wins, which leaves the register to others.

use super::region::BlockPart;
use super::{LiveRegion, MinCut, PartId, Vertex};
use crate::index::IndexVec;
use crate::regalloc::ranges::{
    CodeEdge, Cost, Edges, LinearCode, Point, Segment, UsePosition, Value, points,
};

/// For each block of the function, how many blocks all cuts together may visit. It keeps the time
/// linear, and still allows for four register files' worth of values to be spilled everywhere.
pub const CUT_BUDGET: usize = 128;

/// Touching a slot where there is no frame also costs setting one up: a rough count of the
/// instructions of a small prologue and epilogue.
const FRAME_PENALTY: Cost = 4;

/// What it costs to take one value out of its register and to bring it back, in quarters of an
/// instruction.
#[derive(Clone, Copy)]
pub struct SpillCosts {
    spill: Cost,
    reload: Cost,
    uses_frame: bool,
}

impl SpillCosts {
    pub const STORE: SpillCosts = SpillCosts { spill: 4, reload: 0, uses_frame: true };

    pub fn of(code: &LinearCode, value: Value, positions: &[UsePosition]) -> Self {
        match code.values[value].remat_cost {
            Some(cost) => {
                SpillCosts { spill: 0, reload: 4 * Cost::from(cost.max(1)), uses_frame: false }
            }
            // One store after the only definition serves however often the value leaves.
            None if positions.iter().filter(|position| position.is_def).count() <= 1 => {
                SpillCosts { spill: 1, reload: 4, uses_frame: true }
            }
            None => SpillCosts { spill: 4, reload: 4, uses_frame: true },
        }
    }

    /// The costs of a spill and of a reload.
    fn at(self, weight: Cost, is_frameless: bool) -> (Cost, Cost) {
        let weight = if is_frameless && self.uses_frame { weight * FRAME_PENALTY } else { weight };
        (self.spill * weight, self.reload * weight)
    }

    pub fn in_part(self, code: &LinearCode, part: BlockPart) -> (Cost, Cost) {
        let block = &code.blocks[part.block];
        self.at(block.weight, block.is_frameless)
    }

    pub fn on_edge(self, code: &LinearCode, edge: CodeEdge) -> (Cost, Cost) {
        // Code on a critical edge needs a block of its own, and often a jump: half as much again.
        let is_critical =
            code.cfg.successors(edge.from).len() > 1 && code.cfg.predecessors(edge.to).len() > 1;
        let weight = if is_critical { edge.weight + edge.weight / 2 } else { edge.weight };
        self.at(weight, code.blocks[edge.from].is_frameless && code.blocks[edge.to].is_frameless)
    }
}

/// The nodes that say whether the value is in a register at the borders of one part.
#[derive(Clone, Copy)]
pub struct Borders {
    pub entry: Option<Vertex>,
    pub exit: Option<Vertex>,
}

pub struct Placer<'a> {
    code: &'a LinearCode,
    pub edges: Edges,
    region: LiveRegion,
    cut: MinCut,
    fuel: usize,
    /// Some value was too long for the fuel that was left, and was placed block by block.
    pub gave_up: bool,
}

impl<'a> Placer<'a> {
    pub fn new(code: &'a LinearCode, edges: Edges) -> Self {
        // The constant term keeps small functions clear of the bound.
        let (fuel, region) = (CUT_BUDGET * (code.blocks.len() + 256), LiveRegion::new(code));
        Placer { code, edges, region, cut: MinCut::default(), fuel, gave_up: false }
    }

    /// Pays for a visit to each block of `range`, if there is fuel for that.
    pub fn can_afford(&mut self, range: &[Segment]) -> bool {
        let position = |point: Point| self.code.cfg.position(self.code.steps[point.step()].block);
        let blocks = |segment: &Segment| position(segment.end.previous()) - position(segment.start);
        let rest = self.fuel.checked_sub(range.iter().map(blocks).sum());
        self.fuel = rest.unwrap_or(self.fuel);
        self.gave_up |= rest.is_none();
        rest.is_some()
    }

    /// The points of `range` outside `gap` from which control enters it, or to which it leaves.
    pub fn points_around(&mut self, gap: &[Segment], range: &[Segment]) -> Vec<Point> {
        let code = self.code;
        self.region.load(code, gap);
        let mut around = Vec::new();
        for (_, BlockPart { block, segment, enters, exits }) in self.region.parts() {
            if enters {
                let above = code.cfg.predecessors(block).iter();
                around.extend(above.map(|&from| code.blocks[from].terminator().write()));
            } else {
                around.push(segment.start.previous());
            }
            if exits {
                let below = code.cfg.successors(block).iter();
                around.extend(below.map(|&to| code.blocks[to].span.start));
            } else {
                around.push(segment.end);
            }
        }
        let has = |range, point| points::segment_at(range, point).is_some();
        around.retain(|&point| has(range, point) && !has(gap, point));
        around
    }

    pub fn components(&mut self, range: &[Segment]) -> Vec<Vec<Segment>> {
        self.region.load(self.code, range);
        self.region.components(self.code, &self.edges)
    }

    /// The points of `range` at which the value is in a register. All of `positions` are among
    /// them, and apart from those nothing that `is_blocked`.
    pub fn place(
        &mut self,
        range: &[Segment],
        positions: &[UsePosition],
        costs: SpillCosts,
        is_blocked: impl Fn(Segment) -> bool,
    ) -> Vec<Segment> {
        let code = self.code;
        let mut resident = Vec::new();
        if !self.can_afford(range) {
            join_positions(code, positions, &is_blocked, &mut resident);
            return resident;
        }

        self.region.load(code, range);
        self.cut.clear();
        let parts = || self.region.parts_with(positions);
        let borders: IndexVec<PartId, Borders> = parts()
            .map(|(part, positions)| {
                add_part(&mut self.cut, code, part, positions, costs, &is_blocked)
            })
            .collect();
        for (id, part) in self.region.parts() {
            let Some(entry) = borders[id].entry else { continue };
            for (_, edge) in self.edges.entering(part.block) {
                let (spill, reload) = costs.on_edge(code, edge);
                match self.region.exiting(edge.from).and_then(|above| borders[above].exit) {
                    Some(exit) => self.cut.link(exit, entry, spill, reload),
                    None => self.cut.charge_yes(entry, reload),
                }
            }
        }
        self.cut.solve();

        for ((part, positions), borders) in parts().zip(borders.iter()) {
            let is_yes = |node: Option<Vertex>| node.is_some_and(|node| self.cut.is_yes(node));
            let (enters, exits) = (is_yes(borders.entry), is_yes(borders.exit));
            let block = &code.blocks[part.block];
            if enters {
                points::extend(&mut resident, block.label().span());
            }
            if enters && positions.is_empty() && exits && !is_blocked(part.segment) {
                points::extend(&mut resident, part.segment);
            }
            if let Some(first) = positions.first() {
                let head = Segment::new(part.segment.start, first.span.start);
                if enters && first.is_use && !is_blocked(head) {
                    points::extend(&mut resident, head);
                }
                join_positions(code, positions, &is_blocked, &mut resident);
            }
            if exits {
                let tail =
                    positions.last().map(|last| Segment::new(last.span.end, part.segment.end));
                let tail = tail.filter(|&tail| !is_blocked(tail));
                points::extend(&mut resident, tail.unwrap_or(block.terminator().span()));
            }
        }
        resident
    }
}

/// Adds `positions` to `resident`, with the free gaps between those of one block.
fn join_positions(
    code: &LinearCode,
    positions: &[UsePosition],
    is_blocked: &impl Fn(Segment) -> bool,
    resident: &mut Vec<Segment>,
) {
    let mut previous: Option<&UsePosition> = None;
    for position in positions {
        let mut segment = position.span;
        if let Some(previous) = previous.replace(position)
            && position.is_use
            && code.steps[previous.step()].block == code.steps[position.step()].block
            && !is_blocked(Segment::new(previous.span.end, segment.start))
        {
            segment.start = previous.span.end;
        }
        points::extend(resident, segment);
    }
}

fn add_part(
    cut: &mut MinCut,
    code: &LinearCode,
    part: BlockPart,
    positions: &[UsePosition],
    costs: SpillCosts,
    is_blocked: &impl Fn(Segment) -> bool,
) -> Borders {
    let block = &code.blocks[part.block];
    let (spill, reload) = costs.in_part(code, part);
    let entry = part.enters.then(|| cut.add_node());
    if positions.is_empty() && part.enters && part.exits && !is_blocked(part.segment) {
        // With only one edge on a side, spill code on that edge does as well as in the block.
        let cfg = &code.cfg;
        if cfg.predecessors(part.block).len() == 1 || cfg.successors(part.block).len() == 1 {
            return Borders { entry, exit: entry };
        }
        let exit = Some(cut.add_node());
        entry.zip(exit).into_iter().for_each(|(entry, exit)| cut.link(entry, exit, spill, reload));
        return Borders { entry, exit };
    }

    if let Some(entry) = entry {
        let reaches = |first: &UsePosition| {
            first.is_use && !is_blocked(Segment::new(part.segment.start, first.span.start))
        };
        if positions.first().is_some_and(reaches) {
            cut.charge_no(entry, reload);
        } else if is_blocked(block.label().span()) {
            cut.forbid(entry);
        } else {
            cut.charge_yes(entry, spill);
        }
    }
    let exit = part.exits.then(|| cut.add_node());
    if let Some(exit) = exit {
        let tail = positions.last().map(|last| Segment::new(last.span.end, part.segment.end));
        let terminator = block.terminator().span();
        if tail.is_some_and(|tail| !is_blocked(tail)) {
            cut.charge_no(exit, spill);
        } else if part.segment.start > terminator.start || is_blocked(terminator) {
            cut.forbid(exit);
        } else {
            cut.charge_yes(exit, reload);
        }
    }
    Borders { entry, exit }
}
