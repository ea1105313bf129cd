//! Resolution: the loads, stores and moves that connect the intervals of each split value.
//!
//! Loads and moves go where an interval begins. Stores have more freedom: one must lie on each path
//! from a definition to a place where the value leaves its register. They go on the cheapest such
//! cut, so a value that is reloaded and left unchanged is never stored again.

use crate::index::IndexVec;
use crate::machine::Reg;
use crate::regalloc::Context;
use crate::regalloc::ranges::{EdgeId, Edges, Point, Segment, StepId, Value, points};
use crate::regalloc::spill::{
    Borders, Intervals, LiveRegion, MinCut, PartId, SpillCosts, Split, Vertex,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InsertionPoint {
    Before(StepId),
    Edge(EdgeId),
}

/// The transfers of one site act as if at once. Stores go first and loads last, so only the moves
/// need ordering.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TransferKind {
    Store { source: Reg },
    Move { dest: Reg, source: Reg },
    Load { dest: Reg },
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transfer {
    pub site: InsertionPoint,
    pub kind: TransferKind,
    pub value: Value,
}

/// A store that is needed if the slot may be stale at `stale`, and must not be at `fresh`.
/// A missing node stands for a certainty.
struct PossibleStore {
    stale: Option<Vertex>,
    fresh: Option<Vertex>,
    site: InsertionPoint,
    /// A point at which the value is in the register to store.
    point: Point,
}

struct Resolver<'a> {
    context: &'a Context<'a>,
    edges: &'a Edges,
    intervals: &'a Intervals,
    region: LiveRegion,
    cut: MinCut,
    transfers: Vec<Transfer>,
}

/// Returns the transfers in order.
pub fn plan(context: &Context, edges: &Edges, intervals: &Intervals) -> Vec<Transfer> {
    let (region, cut) = (LiveRegion::new(context.code), MinCut::default());
    let mut resolver = Resolver { context, edges, intervals, region, cut, transfers: Vec::new() };
    let mut resident = Vec::new();
    for split in intervals.splits.iter() {
        resident.clear();
        split.segments.iter().for_each(|held| points::extend(&mut resident, held.segment));
        resolver.region.load(context.code, &resident);
        resolver.add_loads_and_moves(split);
        if context.code.values[split.value].remat_cost.is_none() {
            resolver.add_stores(split);
        }
    }
    resolver.transfers.sort_unstable();
    resolver.transfers
}

impl Resolver<'_> {
    fn add_loads_and_moves(&mut self, split: &Split) {
        let Context { code, ranges, .. } = self.context;
        let value = split.value;
        let register = |point| self.intervals.register_at(value, point);
        let mut connect = |site, from: Point, to: Point| {
            let kind = match (register(from), register(to)) {
                (None, Some(dest)) => TransferKind::Load { dest },
                (Some(source), Some(dest)) if source != dest => TransferKind::Move { dest, source },
                _ => return,
            };
            self.transfers.push(Transfer { site, kind, value });
        };
        for held in &split.segments {
            let start = held.segment.start;
            let is_written = ranges.positions_in(value, start.span()).iter().any(|it| !it.is_use);
            if !is_written && start != code.block_at(start).span.start {
                connect(InsertionPoint::Before(start.step()), start.previous(), start);
            }
        }
        for (_, part) in self.region.parts().filter(|(_, part)| part.enters) {
            for (id, edge) in self.edges.entering(part.block) {
                let last = code.blocks[edge.from].terminator().write();
                connect(InsertionPoint::Edge(id), last, part.segment.start);
            }
        }
    }

    fn add_stores(&mut self, split: &Split) {
        let value = split.value;
        let stores = self.possible_stores(value);
        self.cut.solve();
        for PossibleStore { stale, fresh, site, point } in stores {
            if stale.is_none_or(|node| self.cut.is_yes(node))
                && fresh.is_none_or(|node| !self.cut.is_yes(node))
                && let Some(source) = self.intervals.register_at(value, point)
            {
                self.transfers.push(Transfer { site, kind: TransferKind::Store { source }, value });
            }
        }
    }

    /// Builds the cut, in which yes says that the slot may be stale.
    fn possible_stores(&mut self, value: Value) -> Vec<PossibleStore> {
        let Context { code, ranges, .. } = self.context;
        let is_live = |point| points::segment_at(ranges.of(value), point).is_some();
        let cut = &mut self.cut;
        cut.clear();
        let mut stores = Vec::with_capacity(64);
        let mut add = |cut: &mut MinCut, store: PossibleStore, cost| {
            match (store.stale, store.fresh) {
                (Some(stale), Some(fresh)) => cut.link(stale, fresh, cost, 0),
                (Some(stale), None) => cut.charge_yes(stale, cost),
                (None, Some(fresh)) => cut.charge_no(fresh, cost),
                (None, None) => {}
            }
            stores.push(store);
        };
        let mut borders: IndexVec<PartId, Borders> = IndexVec::new();
        for (part, positions) in self.region.parts_with(ranges.positions(value)) {
            let Segment { start, end } = part.segment;
            let last_write = positions.iter().rfind(|position| position.is_def);
            let entry = (part.enters && last_write.is_none()).then(|| cut.add_node());
            let may_be_stale = entry.is_some() || last_write.is_some();
            let exit = (part.exits && may_be_stale).then(|| cut.add_node());
            if may_be_stale && (part.exits || is_live(end)) {
                let after = last_write.map_or(start.step(), |position| position.step());
                let (site, point) = (InsertionPoint::Before(after.next()), after.write());
                let (cost, _) = SpillCosts::STORE.in_part(code, part);
                add(cut, PossibleStore { stale: entry, fresh: exit, site, point }, cost);
            }
            borders.push(Borders { entry, exit });
        }
        for (id, part) in self.region.parts() {
            let stale @ Some(_) = borders[id].exit else { continue };
            for (id, edge) in self.edges.leaving(part.block) {
                let fresh = match self.region.entering(edge.to) {
                    Some(below) if borders[below].entry.is_some() => borders[below].entry,
                    None if is_live(code.blocks[edge.to].span.start) => None,
                    _ => continue,
                };
                let (cost, _) = SpillCosts::STORE.on_edge(code, edge);
                let (site, point) = (InsertionPoint::Edge(id), part.segment.end.previous());
                add(cut, PossibleStore { stale, fresh, site, point }, cost);
            }
        }
        stores
    }
}
