//! Optimistic colouring, after Chaitin and Briggs: coalesce, simplify, select.

use std::cell::OnceCell;
use std::cmp::Reverse;

use smallvec::SmallVec;

use super::code::{Cost, union};
use super::graph::Graph;
use super::log::{Event, Log};
use super::palette::Palette;
use super::pieces::{PieceId, Pieces};
use super::{Context, coalesce, select, simplify};
use crate::index::IndexVec;
use crate::ir::Level;
use crate::machine::{Class, Reg, RegSet};

/// Gives the pieces their registers. Returns those that got none, the most valuable last.
pub fn colour(
    context: &Context,
    graph: &mut Graph,
    pieces: &mut Pieces,
    palette: &Palette,
    level: Level,
    log: &mut Log,
) -> Vec<PieceId> {
    let Context { code, ranges, .. } = context;
    log.note_edges(graph);
    let leaders = if level > Level::O0 { coalesce::coalesce(graph, log) } else { None };
    let leader = |piece| leaders.as_ref().map_or(piece, |leaders| leaders[piece]);
    let weight =
        |piece| -> Cost { pieces.mentions(ranges, piece).map(|it| code.weight(it.step())).sum() };

    let mut nodes: Vec<PieceId> = pieces.list.ids().filter(|&it| leader(it) == it).collect();
    if level > Level::O0 {
        // The first to choose are those with a wish, then those that are mentioned most densely,
        // which so get the compact registers.
        nodes.sort_by_cached_key(|&piece| {
            let node = &graph.nodes[piece];
            (
                node.wish.map_or(0, |(_, gain)| gain),
                (node.mentions as f32 / node.length as f32).to_bits(),
            )
        });
    }
    let costs = OnceCell::new();
    let spill_cost = |piece: PieceId| {
        let costs = costs.get_or_init(|| {
            let mut costs: IndexVec<PieceId, f32> = IndexVec::filled(0.0, pieces.list.len());
            pieces.list.ids().for_each(|piece| costs[leader(piece)] += weight(piece) as f32);
            costs
        });
        // Spilling a piece that lasts from one instruction to the next frees nothing.
        if graph.nodes[piece].length <= 2 { f32::MAX } else { costs[piece] }
    };
    let order = simplify::simplify(graph, &nodes, spill_cost, log);
    let colours = select::select(graph, &order, palette, log);
    let mut failed: Vec<PieceId> =
        pieces.list.ids().filter(|&piece| colours[leader(piece)].is_none()).collect();
    failed.sort_by_cached_key(|&piece| weight(piece));
    pieces.list.entries_mut().for_each(|(id, piece)| piece.register = colours[leader(id)]);
    failed
}

/// Swaps callee-saved registers, which are all alike, so that the most mentioned are compact.
pub fn favour_compact(context: &Context, pieces: &mut Pieces, palette: &Palette, log: &mut Log) {
    let (mut used, mut mentions) = (RegSet::EMPTY, [0; Reg::PHYSICAL]);
    for (id, piece) in pieces.list.entries() {
        if let Some(reg) = piece.register.filter(|&reg| palette.callee_saved.contains(reg)) {
            used.insert(reg);
            mentions[reg.index()] += pieces.mention_count(context.ranges, id);
        }
    }
    if used.len() < 2 {
        return;
    }
    used -= union(context.code.fixed.iter());
    let mut swaps: [Reg; Reg::PHYSICAL] = std::array::from_fn(Reg::physical);
    for class in Class::ALL {
        let mut regs: SmallVec<[Reg; 16]> = palette.in_order(class, used).collect();
        regs.sort_by_key(|reg| Reverse(mentions[reg.index()]));
        regs.iter()
            .zip(palette.in_order(class, used))
            .for_each(|(old, new)| swaps[old.index()] = new);
    }
    let selected = log.events.iter_mut().filter_map(|event| match event {
        Event::Select { colour, .. } => Some(colour),
        _ => None,
    });
    let planned = pieces.list.iter_mut().map(|piece| &mut piece.register);
    planned.chain(selected).flatten().for_each(|reg| *reg = swaps[reg.index()]);
}
