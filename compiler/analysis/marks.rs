//! Live and dead marks, for IR and machine code alike.
//!
//! One walk goes backward through the blocks as they are laid out, starting each from its OUT set.
//! It puts a *live* mark at each def, and a *dead* mark after each use that it meets while the name
//! is dead. A block starts with a mark for each name whose state differs from the end of the block
//! above it. So the marks of one name alternate, and each pair bounds a segment of its live range.
//! A name that is live at the end of the last block has no final dead mark.

use super::LiveSet;
use super::solver::Solution;
use crate::index::{Id, IndexVec};
use crate::ir::BlockId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark<Name, Position> {
    pub at: Position,
    pub name: Name,
    pub live: bool,
}

/// Code whose uses and defs can be marked.
pub trait Markable {
    type Name: Id;
    /// A member of IN and OUT. These sets may leave out the names that never cross a block.
    type Member: Id;
    type Position: Copy;

    fn name(&self, member: Self::Member) -> Self::Name;

    fn start(&self, block: BlockId) -> Self::Position;

    /// Tells `marker` of a block's instructions, last to first, and of each one's defs first.
    fn walk_back(&mut self, block: BlockId, marker: &mut Marker<Self::Name, Self::Position>);
}

pub struct Marker<Name, Position> {
    is_live: IndexVec<Name, bool>,
    marks: Vec<Mark<Name, Position>>,
}

impl<Name: Id, Position: Copy> Marker<Name, Position> {
    #[inline]
    pub fn is_live(&self, name: Name) -> bool {
        self.is_live[name]
    }

    /// `name` is needed up to `end`.
    #[inline]
    pub fn add_use(&mut self, name: Name, end: Position) {
        if !std::mem::replace(&mut self.is_live[name], true) {
            self.marks.push(Mark { at: end, name, live: false });
        }
    }

    /// `name` gets a value at `at`, which lasts until `end` even if nothing uses it.
    #[inline]
    pub fn add_def(&mut self, name: Name, at: Position, end: Position) {
        self.add_use(name, end);
        self.is_live[name] = false;
        self.marks.push(Mark { at, name, live: true });
    }
}

/// The marks, instruction by instruction. `solution` is `None` if no name crosses a block.
pub fn walk<C: Markable>(
    code: &mut C,
    names: usize,
    layout: &[BlockId],
    solution: Option<&Solution<LiveSet<C::Member>>>,
) -> Vec<Mark<C::Name, C::Position>> {
    let is_live = IndexVec::filled(false, names);
    let mut marker = Marker { is_live, marks: Vec::with_capacity(3 * names) };
    let (nothing, mut changed) = (LiveSet::new(), LiveSet::new());
    let exit = |block: Option<&BlockId>| solution.zip(block).map_or(&nothing, |(s, &b)| &s.exit[b]);
    exit(layout.last()).iter().for_each(|member| marker.is_live[code.name(member)] = true);
    for (index, &block) in layout.iter().enumerate().rev() {
        code.walk_back(block, &mut marker);
        let Some(solution) = solution else { continue };
        let (above, entry) = (exit(layout[..index].last()), &solution.entry[block]);
        if above != entry {
            let at = code.start(block);
            changed.clone_from(entry);
            changed.subtract(above);
            changed.iter().for_each(|member| marker.add_def(code.name(member), at, at));
            changed.clone_from(above);
            changed.subtract(entry);
            changed.iter().for_each(|member| marker.add_use(code.name(member), at));
        }
    }
    marker.marks.reverse();
    marker.marks
}
