//! The passes that turn one function into bytes.

use super::emit::{self, Assembler};
use super::isa::Target;
use super::prepare::Neighbours;
use super::select::{self, Clobbers};
use super::shape::Shape;
use super::{Options, constants, debug, expand, merge, prepare, tune};
use crate::index::IndexVec;
use crate::ir::text::Printer;
use crate::ir::{self, Level, Module, Observer, SymbolId};
use crate::machine::code::FunctionCode;
use crate::machine::{Frame, Function, Instruction, Op, RegSet};
use crate::regalloc;

const EXPAND: &str = "expand";
const MERGE_BYTES: &str = "merge-bytes";
const PREPARE: &str = "prepare";
const SELECT: &str = "select";
const HOIST_CONSTANTS: &str = "hoist-constants";
const ALLOCATE: &str = "allocate";
const TIDY: &str = "tidy";
const SHRINK_WRAP: &str = "shrink-wrap";
const MERGE_TAILS: &str = "merge-tails";
const LAYOUT: &str = "layout";
const EMIT: &str = "emit";
/// No pass of its own: it lets callers keep values in registers that a callee leaves alone.
pub const CLOBBERS: &str = "clobbers";

pub const PASSES: [&str; 12] = [
    EXPAND,
    MERGE_BYTES,
    PREPARE,
    SELECT,
    HOIST_CONSTANTS,
    ALLOCATE,
    TIDY,
    SHRINK_WRAP,
    MERGE_TAILS,
    LAYOUT,
    EMIT,
    CLOBBERS,
];

/// What all functions of a module are compiled with.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub module: &'a Module,
    pub options: &'a Options,
    pub observer: &'a Observer,
    pub clobbers: &'a Clobbers,
    pub neighbours: &'a Neighbours,
    /// What the address of each symbol is surely aligned to.
    pub symbol_aligns: &'a IndexVec<SymbolId, u32>,
    pub is_small_module: bool,
}

impl Context<'_> {
    /// Whether a pass that only improves the code is to run.
    pub fn wants(&self, pass: &str) -> bool {
        self.options.level > Level::O0 && self.observer.is_enabled(pass)
    }

    fn run<I: Instruction, R>(
        &self,
        pass: &'static str,
        function: &mut Function<I>,
        body: impl FnOnce(&mut Function<I>) -> R,
    ) -> R {
        let result = self.observer.run(pass, self.module.name(function.symbol), || body(function));
        self.observer.dump(pass, function.symbol, || function.listing());
        result
    }
}

/// A function's code, and the registers that a call to it may change.
pub type Compiled = (FunctionCode, RegSet);

pub fn compile<T: Target>(context: Context, source: &ir::Function) -> Compiled {
    let Context { module, options, observer, clobbers, neighbours, is_small_module, .. } = context;
    let (symbol, name) = (source.symbol, module.name(source.symbol));

    let (mut expanded, shape) = observer.run(EXPAND, name, || {
        let expanded = expand::expand::<T>(context, source);
        let shape = Shape::of(module, &expanded.function);
        (expanded, shape)
    });
    observer.dump(EXPAND, symbol, || Printer::new(module, &expanded.function).listing());
    if !module.machine.strict_align
        && module.machine.features.swap_bytes
        && source.ssa
        && context.wants(MERGE_BYTES)
    {
        let returned = expanded.pairs.returned;
        observer.run(MERGE_BYTES, name, || merge::merge(&mut expanded.function, returned));
        observer.dump(MERGE_BYTES, symbol, || Printer::new(module, &expanded.function).listing());
    }
    if source.ssa && context.wants(PREPARE) {
        observer.run(PREPARE, name, || {
            prepare::forward_slots(&mut expanded.function, &expanded.slot_kinds, &shape);
            prepare::delay_increments(&mut expanded.function, &shape);
            if !module.machine.features.symbol_in_address {
                let bits = module.machine.features.immediate_bits;
                prepare::share_far_offsets(&mut expanded.function, &shape, bits);
                neighbours.share_addresses(&mut expanded.function, bits);
            }
        });
        observer.dump(PREPARE, symbol, || Printer::new(module, &expanded.function).listing());
    }
    let input =
        select::Input { module, options, source, expanded: &expanded, shape: &shape, clobbers };
    let mut function = observer.run(SELECT, name, || select::select::<T>(input));
    observer.dump(SELECT, symbol, || function.listing());
    drop(expanded);

    let function = &mut function;
    let shape = context.wants(HOIST_CONSTANTS).then_some(&shape);
    context.run(HOIST_CONSTANTS, function, |function| constants::place(function, shape));
    let settings =
        regalloc::Settings { level: options.level, register_limit: options.register_limit };
    context.run(ALLOCATE, function, |function| regalloc::allocate(function, settings, observer));
    if context.wants(TIDY) {
        context.run(TIDY, function, tune::skip_empty_blocks);
    }
    let frame = context.run(SHRINK_WRAP, function, |function| {
        let frame = Frame::new(function, T::FRAME);
        if context.wants(SHRINK_WRAP) {
            tune::shrink_wrap(function, &frame);
        } else {
            tune::place_frame(function, &frame);
        }
        frame
    });
    if context.wants(MERGE_TAILS) {
        context.run(MERGE_TAILS, function, |function| tune::merge_tails(function, &frame));
    }
    let optimize = context.wants(LAYOUT);
    let layout =
        context.run(LAYOUT, function, |function| tune::lay_out(function, &frame, optimize));
    observer.run(EMIT, name, || {
        let mut out = Assembler::new(module, options, &frame, symbol);
        out.is_small_module = is_small_module;
        let snapshots = debug::settle(function, &layout, &frame);
        let mut code = FunctionCode { snapshots, ..emit::emit::<T>(function, &layout, out) };
        code.text.align = code.text.align.max(source.align).max(options.code.function_align);
        (code, clobbered(function))
    })
}

fn clobbered<I: Instruction>(function: &Function<I>) -> RegSet {
    let mut changed = RegSet::EMPTY;
    for inst in function.blocks.iter().flat_map(|block| &block.insts) {
        changed |= match &inst.op {
            Op::Entry { .. } => RegSet::EMPTY,
            Op::Call(call) | Op::TailCall(call) => call.clobbers,
            op => op.writes(),
        };
    }
    (changed & I::REGISTERS.allocatable()) - I::REGISTERS.callee_saved
}
