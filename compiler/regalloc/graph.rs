//! The interference graph. Its nodes are pieces, and two are neighbours if they overlap.
//!
//! The pressure fits by now, so one sweep along the code finds at most a register file's worth of
//! neighbours for each segment. Physical registers are no nodes: a piece just lacks those that
//! the code occupies while it is live. Colouring only ever walks the neighbours of a node, so
//! lists serve at every size.

use super::Context;
use super::code::{Code, Cost, Edges, End, Value};
use super::palette::Palette;
use super::pieces::{PieceId, Pieces};
use super::points::{Point, Segment, Step};
use super::region::Region;
use crate::analysis::Adjacency;
use crate::index::{Id, IndexVec};
use crate::machine::{Class, Reg, RegSet};

#[derive(Clone, Copy)]
pub struct Node {
    pub class: Class,
    /// The registers that it may have.
    pub legal: RegSet,
    /// Those of them that the spiller counted on.
    pub planned: RegSet,
    /// The physical register that it would most like, and what it gains by that.
    pub wish: Option<(Reg, Cost)>,
    /// How many points it covers.
    pub length: u32,
    pub mentions: u32,
}

/// Two pieces that gain `weight` by sharing a register.
#[derive(Clone, Copy)]
pub struct Affinity {
    pub pieces: [PieceId; 2],
    pub weight: Cost,
    pub step: Step,
}

pub struct Graph {
    pub nodes: IndexVec<PieceId, Node>,
    pub neighbours: Neighbours,
    pub affinities: Vec<Affinity>,
    /// What a piece gains by having a certain physical register.
    pub hints: Vec<(PieceId, Reg, Cost)>,
}

impl Graph {
    pub fn new(context: &Context, pieces: &Pieces, palette: &Palette) -> Self {
        let Context { code, ranges, .. } = context;
        let node = |id: PieceId| {
            let range = pieces.range(id);
            let class = code.values[pieces.list[id].value].reg.class();
            let (mut legal, mut length) = (palette.usable() & RegSet::of_class(class), 0);
            for &segment in range {
                legal -= code.fixed_in(segment);
                length += segment.indices().len() as u32;
            }
            let mut planned = legal & palette.caller_saved;
            if planned.is_empty() || !code.block_at(range[0].start).is_frameless {
                planned |= legal & palette.opened;
            }
            Node {
                class,
                legal,
                planned,
                wish: None,
                length,
                mentions: pieces.mention_count(ranges, id),
            }
        };
        let nodes: IndexVec<PieceId, Node> = pieces.list.ids().map(node).collect();
        let neighbours = Neighbours::new(nodes.len(), &overlaps(code, pieces, &nodes));
        let mut graph = Graph { nodes, neighbours, affinities: Vec::new(), hints: Vec::new() };
        graph.add_ties(code, pieces, palette);
        graph
    }

    fn add_ties(&mut self, code: &Code, pieces: &Pieces, palette: &Palette) {
        let mut tried: IndexVec<PieceId, RegSet> =
            IndexVec::filled(RegSet::EMPTY, self.nodes.len());
        for tie in code.ties.iter().filter(|tie| !code.steps[tie.step].is_dropped) {
            let (step, weight) = (tie.step, code.weight(tie.step) * 4 / (4 + Cost::from(tie.rank)));
            let piece = |end, point| match end {
                End::Value(value) => pieces.piece_at(value, point),
                End::Physical(_) => None,
            };
            let (dest, source) = (piece(tie.dest, step.write()), piece(tie.source, step.read()));
            match (dest, source, tie.dest, tie.source) {
                (Some(a), Some(b), ..) if a != b => {
                    self.affinities.push(Affinity { pieces: [a, b], weight, step });
                }
                (Some(piece), _, _, End::Physical(reg))
                | (_, Some(piece), End::Physical(reg), _) => {
                    let node = &mut self.nodes[piece];
                    if (palette.caller_saved - node.legal - tried[piece]).contains(reg) {
                        tried[piece].insert(reg);
                        let (value, range) = (pieces.list[piece].value, pieces.range(piece));
                        if holds_only_copies(code, reg, value, range) {
                            node.legal.insert(reg);
                            node.planned.insert(reg);
                        }
                    }
                    self.add_hint(piece, reg, weight);
                }
                _ => {}
            }
        }
    }

    fn add_hint(&mut self, piece: PieceId, reg: Reg, weight: Cost) {
        let node = &mut self.nodes[piece];
        if node.legal.contains(reg) {
            self.hints.push((piece, reg, weight));
            node.add_wish(reg, weight);
        }
    }

    /// Ties the pieces of one value that meet on an edge into or out of the frame.
    pub fn add_frame_borders(&mut self, code: &Code, edges: &Edges, pieces: &Pieces) {
        let mut region = Region::new(code);
        for split in pieces.splits.iter() {
            let range: Vec<_> = split.stays.iter().map(|stay| stay.segment).collect();
            region.load(code, &range);
            for (_, part) in region.parts().filter(|(_, part)| part.enters) {
                for (_, edge) in edges.entering(part.block) {
                    let step = code.blocks[edge.from].terminator();
                    let ends = split.piece_at(step.write()).zip(split.piece_at(part.segment.start));
                    if let Some((a, b)) = ends.filter(|(a, b)| a != b) {
                        self.affinities.push(Affinity {
                            pieces: [a, b],
                            weight: edge.weight,
                            step,
                        });
                    }
                }
            }
        }
    }
}

impl Node {
    pub fn add_wish(&mut self, reg: Reg, weight: Cost) {
        self.wish = match self.wish {
            Some((same, more)) if same == reg => Some((reg, weight + more)),
            Some((_, other)) if other >= weight => self.wish,
            _ => Some((reg, weight)),
        };
    }
}

/// Whether the code uses `reg` in `range` only for copies of `value`, such as a shift count. The
/// value can then live there.
fn holds_only_copies(code: &Code, reg: Reg, value: Value, range: &[Segment]) -> bool {
    range.iter().all(|segment| {
        let mut is_copy = false;
        segment.indices().map(Point::new).all(|point| {
            let (step, info) = (point.step(), &code.steps[point.step()]);
            if point == step.write() && !info.is_dropped {
                let mut own = code.operands(step).iter().filter(|operand| operand.value == value);
                is_copy = if info.writes.contains(reg) {
                    info.is_move && own.next().is_some()
                } else {
                    is_copy && !own.any(|operand| operand.role.writes())
                };
            }
            let is_occupied = code.fixed[point].contains(reg);
            is_copy &= is_occupied && !info.writes_early;
            is_copy || !is_occupied
        })
    })
}

/// Pairs of pieces that overlap, once for each pair of segments.
fn overlaps(code: &Code, pieces: &Pieces, nodes: &IndexVec<PieceId, Node>) -> Vec<[PieceId; 2]> {
    let mut segments = Vec::with_capacity(2 * nodes.len());
    for piece in nodes.ids() {
        segments.extend(pieces.range(piece).iter().map(|&it| (it.start.step(), (it, piece))));
    }
    let by_step: Adjacency<Step, _> = Adjacency::new(code.steps.len(), &segments);
    let mut pairs = Vec::with_capacity(4 * segments.len());
    let mut live: [Vec<(Point, PieceId)>; 2] = Default::default();
    for step in code.steps.ids() {
        let starting = by_step.of(step);
        if starting.is_empty() {
            continue;
        }
        for point in [step.read(), step.write()] {
            for &(segment, piece) in starting.iter().filter(|(it, _)| it.start == point) {
                let live = &mut live[nodes[piece].class as usize];
                live.retain(|&(end, _)| end > point);
                pairs.extend(live.iter().map(|&(_, other)| [piece, other]));
                live.push((segment.end, piece));
            }
        }
    }
    pairs
}

/// Each node's neighbours, each of them once.
pub struct Neighbours {
    bounds: IndexVec<PieceId, (u32, u32)>,
    items: Vec<PieceId>,
}

impl Neighbours {
    pub fn new(count: usize, pairs: &[[PieceId; 2]]) -> Self {
        let mut bounds: IndexVec<PieceId, (u32, u32)> = IndexVec::filled((0, 0), count);
        pairs.as_flattened().iter().for_each(|&piece| bounds[piece].1 += 1);
        let mut total = 0;
        for bounds in bounds.iter_mut() {
            total += std::mem::replace(bounds, (total, total)).1;
        }
        let mut items = vec![PieceId::new(0); total as usize];
        for &[a, b] in pairs {
            for (from, to) in [(a, b), (b, a)] {
                items[bounds[from].1 as usize] = to;
                bounds[from].1 += 1;
            }
        }
        let mut seen_from: IndexVec<PieceId, Option<PieceId>> = IndexVec::filled(None, count);
        for (piece, (first, end)) in bounds.entries_mut() {
            let (list, mut kept) = (&mut items[*first as usize..*end as usize], 0);
            for at in 0..list.len() {
                let other = list[at];
                list[kept] = other;
                kept += usize::from(seen_from[other].replace(piece) != Some(piece));
            }
            *end = *first + kept as u32;
        }
        Neighbours { bounds, items }
    }

    #[inline]
    pub fn of(&self, piece: PieceId) -> &[PieceId] {
        let (first, end) = self.bounds[piece];
        &self.items[first as usize..end as usize]
    }

    /// Each edge once.
    pub fn pairs(&self) -> impl Iterator<Item = [PieceId; 2]> {
        self.bounds
            .ids()
            .flat_map(move |a| self.of(a).iter().filter(move |&&b| b < a).map(move |&b| [a, b]))
    }
}
