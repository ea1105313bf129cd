//! What a pass may know beyond the function that it changes.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Options;
use super::constants::ConstantData;
use super::inline::Candidates;
use super::library::Library;
use crate::analysis::{Cfg, Dominators, Effects, Loops, Memory};
use crate::arch::Machine;
use crate::ir::decision::{Decision, PassRemark};
use crate::ir::{Function, Module, Observer, Op, Origin, SymbolId};

/// What all functions share. The module's bodies are taken out while they are optimized.
pub struct Program<'p> {
    pub module: &'p Module,
    pub options: &'p Options,
    pub observer: &'p Observer,
    pub effects: &'p Effects,
    pub constants: ConstantData<'p>,
    pub library: Library,
    pub candidates: Option<&'p Candidates>,
}

/// A function's control flow, analysed on demand and kept until an edge changes.
pub struct FlowGraph {
    pub cfg: Cfg,
    dominators: OnceCell<Dominators>,
    loops: OnceCell<Loops>,
}

impl FlowGraph {
    pub fn dominators(&self) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::new(&self.cfg))
    }

    pub fn loops(&self) -> &Loops {
        self.loops.get_or_init(|| Loops::new(&self.cfg, self.dominators()))
    }
}

pub struct Context<'p> {
    pub program: &'p Program<'p>,
    pub pass: &'static str,
    function: SymbolId,
    graph: Option<Rc<FlowGraph>>,
}

impl<'p> Context<'p> {
    pub fn new(program: &'p Program<'p>, function: SymbolId) -> Self {
        Context { program, pass: "", function, graph: None }
    }

    pub fn machine(&self) -> &'p Machine {
        &self.program.module.machine
    }

    /// Whether `op` may run where the source would not have run it.
    pub fn may_speculate(&self, op: &Op) -> bool {
        op.is_total()
            && !(self.program.options.code.trapping_math && op.may_raise_float_exception())
    }

    pub fn graph(&mut self, function: &Function) -> Rc<FlowGraph> {
        let analyse = || {
            let cfg = Cfg::of(function);
            Rc::new(FlowGraph { cfg, dominators: OnceCell::new(), loops: OnceCell::new() })
        };
        self.graph.get_or_insert_with(analyse).clone()
    }

    /// A pass that adds, removes or redirects an edge must say so.
    pub fn edges_changed(&mut self) {
        self.graph = None;
    }

    /// Whether the kept analyses are those of `function`.
    pub fn is_current(&self, function: &Function) -> bool {
        self.graph.as_ref().is_none_or(|graph| {
            let cfg = Cfg::of(function);
            cfg.block_count() == graph.cfg.block_count()
                && function.blocks.ids().all(|id| cfg.successors(id) == graph.cfg.successors(id))
        })
    }

    pub fn memory(&self, function: &Function) -> Memory<'p> {
        Memory::new(self.program.module, self.program.effects, function)
    }

    pub fn is_recording(&self) -> bool {
        self.program.observer.record_decisions
    }

    #[inline]
    pub fn decide(&self, origin: Origin, remark: impl FnOnce() -> PassRemark) {
        let (function, pass) = (self.function, self.pass);
        self.program.observer.decide(|| Decision { function, pass, origin, remark: remark() });
    }

    pub fn give_up(&self, origin: Origin, what: &'static str, limit: usize) {
        self.decide(origin, || PassRemark::GaveUp { what, limit });
    }
}
