//! One function as written, with what every topic needs to know of it.

use super::evidence::{Case, Fate};
use super::notation::Notation;
use crate::analysis::{Cfg, Effects, Memory};
use crate::ir::{Block, BlockId, Function, Origin, Terminator};

pub struct Study<'e> {
    pub case: &'e Case<'e>,
    pub name: &'e str,
    pub function: &'e Function,
    pub cfg: Cfg,
    pub memory: Memory<'e>,
    pub notation: Notation<'e>,
    pub fate: Fate<'e>,
}

impl<'e> Study<'e> {
    pub fn new(case: &'e Case<'e>, effects: &'e Effects, function: &'e Function) -> Self {
        let module = &case.evidence.written;
        let name = module.source_name(function.symbol);
        Study {
            case,
            name,
            function,
            cfg: Cfg::of(function),
            memory: Memory::new(module, effects, function),
            notation: Notation::new(function, &case.symbols),
            fate: case.fate(name),
        }
    }

    pub fn line(&self, origin: Origin) -> Option<u32> {
        self.case.text.line(origin.span)
    }

    /// Whether a block ends in a jump that the source does not spell. Such a jump closes a loop or
    /// a branch, and has the span of that whole statement.
    pub fn ends_unspoken(&self, block: &Block) -> bool {
        matches!(block.terminator, Terminator::Jump(_)) && {
            let source = self.case.text.snippet(block.terminator_origin.span);
            let word = source.split(|it: char| !it.is_alphanumeric() && it != '_').next();
            !matches!(word, Some("break" | "continue" | "goto" | "jump"))
        }
    }

    /// The origins of a block's instructions, and last of its terminator.
    pub fn origins(&self, block: BlockId) -> impl DoubleEndedIterator<Item = Origin> + use<'e> {
        let block = &self.function.blocks[block];
        block.insts.iter().map(|inst| inst.origin).chain([block.terminator_origin])
    }
}
