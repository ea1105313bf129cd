//! Optimistic colouring, after Chaitin and Briggs: coalesce, simplify, select.

use std::cell::OnceCell;

use super::code::Cost;
use super::graph::Graph;
use super::log::Log;
use super::palette::Palette;
use super::pieces::{PieceId, Pieces};
use super::{Context, coalesce, select, simplify};
use crate::index::IndexVec;
use crate::ir::Level;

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
