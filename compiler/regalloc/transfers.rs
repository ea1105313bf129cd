//! Works out the loads, stores and moves that connect the pieces of each split value.
//!
//! Loads and moves go where a piece begins. Stores have more freedom: one must lie on each path
//! from a definition to a place where the value leaves its register. They go on the cheapest such
//! cut, so a value that is reloaded and left unchanged is never stored again.

use super::Context;
use super::code::{EdgeId, Edges, Value};
use super::min_cut::{MinCut, Node};
use super::pieces::{Pieces, Split};
use super::placement::{Borders, Prices, with_mentions};
use super::points::{self, Point, Segment, Step};
use super::region::{PartId, Region};
use crate::index::IndexVec;
use crate::machine::Reg;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Site {
    Before(Step),
    Edge(EdgeId),
}

/// Those of one site happen as if at once, which in this order only the moves can upset.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Store { source: Reg },
    Move { dest: Reg, source: Reg },
    Load { dest: Reg },
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transfer {
    pub site: Site,
    pub action: Action,
    pub value: Value,
}

/// A store that is needed if the slot may be stale at `stale`, and must not be at `fresh`.
/// A missing node stands for a certainty.
struct Store {
    stale: Option<Node>,
    fresh: Option<Node>,
    site: Site,
    /// A point at which the value is in the register to store.
    point: Point,
}

struct Planner<'a> {
    context: &'a Context<'a>,
    edges: &'a Edges,
    pieces: &'a Pieces,
    region: Region,
    cut: MinCut,
    transfers: Vec<Transfer>,
}

/// Returns the transfers in order.
pub fn plan(context: &Context, edges: &Edges, pieces: &Pieces) -> Vec<Transfer> {
    let (region, cut) = (Region::new(context.code), MinCut::default());
    let mut planner = Planner { context, edges, pieces, region, cut, transfers: Vec::new() };
    let mut resident = Vec::new();
    for split in pieces.splits.iter() {
        resident.clear();
        split.stays.iter().for_each(|stay| points::extend(&mut resident, stay.segment));
        planner.region.load(context.code, &resident);
        planner.add_loads_and_moves(split);
        if context.code.values[split.value].remake.is_none() {
            planner.add_stores(split);
        }
    }
    planner.transfers.sort_unstable();
    planner.transfers
}

impl Planner<'_> {
    fn add_loads_and_moves(&mut self, split: &Split) {
        let Context { code, ranges, .. } = self.context;
        let value = split.value;
        let register = |point| self.pieces.register_at(value, point);
        let mut connect = |site, from: Point, to: Point| {
            let action = match (register(from), register(to)) {
                (None, Some(dest)) => Action::Load { dest },
                (Some(source), Some(dest)) if source != dest => Action::Move { dest, source },
                _ => return,
            };
            self.transfers.push(Transfer { site, action, value });
        };
        for stay in &split.stays {
            let start = stay.segment.start;
            let is_written = ranges.mentions_in(value, start.span()).iter().any(|it| !it.reads);
            if !is_written && start != code.block_at(start).span.start {
                connect(Site::Before(start.step()), start.previous(), start);
            }
        }
        for (_, part) in self.region.parts().filter(|(_, part)| part.enters) {
            for (id, edge) in self.edges.entering(part.block) {
                let last = code.blocks[edge.from].terminator().write();
                connect(Site::Edge(id), last, part.segment.start);
            }
        }
    }

    fn add_stores(&mut self, split: &Split) {
        let value = split.value;
        let stores = self.possible_stores(value);
        self.cut.solve();
        for Store { stale, fresh, site, point } in stores {
            if stale.is_none_or(|node| self.cut.is_yes(node))
                && fresh.is_none_or(|node| !self.cut.is_yes(node))
                && let Some(source) = self.pieces.register_at(value, point)
            {
                self.transfers.push(Transfer { site, action: Action::Store { source }, value });
            }
        }
    }

    /// Builds the cut, in which yes says that the slot may be stale.
    fn possible_stores(&mut self, value: Value) -> Vec<Store> {
        let Context { code, ranges, .. } = self.context;
        let is_live = |point| points::segment_at(ranges.of(value), point).is_some();
        let cut = &mut self.cut;
        cut.clear();
        let mut stores = Vec::new();
        let mut add = |cut: &mut MinCut, store: Store, cost| {
            match (store.stale, store.fresh) {
                (Some(stale), Some(fresh)) => cut.link(stale, fresh, cost, 0),
                (Some(stale), None) => cut.charge_yes(stale, cost),
                (None, Some(fresh)) => cut.charge_no(fresh, cost),
                (None, None) => {}
            }
            stores.push(store);
        };
        let mut borders: IndexVec<PartId, Borders> = IndexVec::new();
        for (part, mentions) in with_mentions(&self.region, ranges.mentions(value)) {
            let Segment { start, end } = part.segment;
            let last_write = mentions.iter().rfind(|mention| mention.writes);
            let entry = (part.enters && last_write.is_none()).then(|| cut.add_node());
            let may_be_stale = entry.is_some() || last_write.is_some();
            let exit = (part.exits && may_be_stale).then(|| cut.add_node());
            if may_be_stale && (part.exits || is_live(end)) {
                let after = last_write.map_or(start.step(), |mention| mention.step());
                let (site, point) = (Site::Before(after.next()), after.write());
                let (cost, _) = Prices::STORE.in_part(code, part);
                add(cut, Store { stale: entry, fresh: exit, site, point }, cost);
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
                let (cost, _) = Prices::STORE.on_edge(code, edge);
                let point = part.segment.end.previous();
                add(cut, Store { stale, fresh, site: Site::Edge(id), point }, cost);
            }
        }
        stores
    }
}
