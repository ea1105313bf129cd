//! The passes that turn one function into bytes, and their order. This table also drives timing,
//! dumps, `--disable` and verification.

use super::calls::{self, Lowered};
use super::emit::{self, Assembler};
use super::helpers::Helpers;
use super::isa::Target;
use super::prepare::Anchors;
use super::profile::Profile;
use super::schedule::{self, Objects, Reaches};
use super::select::{self, Clobbers};
use super::tune::Layout;
use super::{Options, asm, branches, constants, debug, merge, prepare, tune};
use crate::ir::decision::Decision;
use crate::ir::text::Printer;
use crate::ir::{self, Level, Listing, Module, Observer};
use crate::legalize::{self, SymbolAligns};
use crate::machine::code::FunctionCode;
use crate::machine::data::SmallData;
use crate::machine::verify::{Stage, verify};
use crate::machine::{Block, Frame, Function, Instruction, Op, RegSet, SlotKind};
use crate::regalloc;
use crate::source::Diagnostic;

/// No pass of its own: it lets callers keep values in registers that a callee leaves alone.
pub const CLOBBERS: &str = "clobbers";
const SCHEDULE: &str = "schedule";
/// Another name for the result of `legalize`, in `--print-after`.
const EXPAND: &str = "expand";

/// The low bits of a trap vector are its mode.
const TRAP_VECTOR_ALIGN: u32 = 4;

struct Pass<T: Target> {
    name: &'static str,
    runs: Runs,
    leaves: Form,
    run: fn(&mut Job<T>),
}

#[derive(Clone, Copy, PartialEq)]
enum Runs {
    /// If it is disabled, or at `-O0`, it does only what later passes rely on.
    Always,
    Optimizing,
    OnSsa,
}

#[derive(Clone, Copy)]
enum Form {
    Ir,
    Machine(Stage),
    Bytes,
}

use Form::{Bytes, Ir, Machine};
use Runs::{Always, OnSsa, Optimizing};
use Stage::{Allocated, Framed, Virtual};

impl<T: Target> Pass<T> {
    /// Each comment says why the pass stands where it does.
    #[rustfmt::skip]
    const ALL: [Self; 16] = [
        // First, so that the copies and odd-sized accesses that it makes are legalized.
        Pass { name: "calls", runs: Always, leaves: Ir, run: |job| job.lower_calls() },
        // The conversions that it puts around operands must be legalized too.
        Pass { name: "asm", runs: Always, leaves: Ir, run: |job| job.retype_asm() },
        // Its comparisons and shifts are subject to the legalizer too.
        Pass { name: "branches", runs: Always, leaves: Ir, run: |job| job.lower_branches() },
        // The last to change an edge of the IR, so one profile serves all that follow.
        Pass { name: "legalize", runs: Always, leaves: Ir, run: |job| job.legalize() },
        // After the legalizer, whose short copies and fills are worth merging.
        Pass { name: "merge-bytes", runs: OnSsa, leaves: Ir, run: |job| job.merge_bytes() },
        // Just before selection: it undoes forms that are canonical but cost the machine more.
        Pass { name: "prepare", runs: OnSsa, leaves: Ir, run: |job| job.prepare() },
        Pass { name: "select", runs: Always, leaves: Machine(Virtual), run: |job| job.select() },
        // Only selection knows which constants need a register, and the allocator can undo this.
        Pass { name: "hoist-constants", runs: Always, leaves: Machine(Virtual), run: |job| job.place_constants() },
        // Constants have their places, and take registers as any value does.
        Pass { name: SCHEDULE, runs: OnSsa, leaves: Machine(Virtual), run: |job| job.schedule() },
        Pass { name: "allocate", runs: Always, leaves: Machine(Allocated), run: |job| job.allocate() },
        // Coalescing has emptied the blocks that held the copies for phis.
        Pass { name: "tidy", runs: Optimizing, leaves: Machine(Allocated), run: |job| tune::skip_empty_blocks(&mut job.code) },
        // Only now is it known which registers are saved, and which blocks touch them.
        Pass { name: "shrink-wrap", runs: Always, leaves: Machine(Framed), run: |job| job.place_frame() },
        // After the frame, so that returns can share their epilogues.
        Pass { name: "merge-tails", runs: Optimizing, leaves: Machine(Framed), run: |job| tune::merge_tails(&mut job.code, &job.frame) },
        // Late, since every earlier pass may add or remove blocks.
        Pass { name: "layout", runs: Always, leaves: Machine(Framed), run: |job| job.lay_out() },
        // After the tails are compared, and after layout has copied some.
        Pass { name: "reschedule", runs: OnSsa, leaves: Machine(Framed), run: |job| job.reschedule() },
        Pass { name: "emit", runs: Always, leaves: Bytes, run: |job| job.emit() },
    ];
}

pub fn pass_names<T: Target>() -> Vec<&'static str> {
    Pass::<T>::ALL.iter().map(|pass| pass.name).chain([CLOBBERS, EXPAND]).collect()
}

/// What all functions of a module are compiled with.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub module: &'a Module,
    pub options: &'a Options,
    pub observer: &'a Observer,
    pub clobbers: &'a Clobbers,
    pub anchors: &'a Anchors,
    pub objects: &'a Objects,
    pub symbol_aligns: &'a SymbolAligns,
    pub helpers: &'a Helpers,
    pub small_data: &'a SmallData,
    pub is_small_module: bool,
}

/// Whether a pass that only improves the code is to run.
pub fn wants(options: &Options, observer: &Observer, pass: &str) -> bool {
    options.level > Level::O0 && observer.is_enabled(pass)
}

/// A function's code, and the registers that a call to it may change.
pub type Compiled = (FunctionCode, RegSet);

/// One function on its way. Each part is empty until a pass makes it.
struct Job<'a, T: Target> {
    context: Context<'a>,
    source: &'a ir::Function,
    /// The current pass is to do its best.
    optimizes: bool,
    ir: Option<Lowered>,
    profile: Option<Profile>,
    code: Function<T::Inst>,
    frame: Frame,
    layout: Layout,
    output: Option<FunctionCode>,
}

pub fn compile<T: Target>(context: Context, source: &ir::Function) -> Compiled {
    let Context { module, options, observer, .. } = context;
    let mut job = Job::<T> {
        context,
        source,
        optimizes: false,
        ir: None,
        profile: None,
        code: Function::new(source.symbol),
        frame: Frame::empty(T::Inst::REGISTERS, T::FRAME),
        layout: Layout::default(),
        output: None,
    };
    for pass in &Pass::<T>::ALL {
        job.optimizes = wants(options, observer, pass.name);
        if pass.runs == Always || job.optimizes && (pass.runs == Optimizing || source.ssa) {
            observer.run(pass.name, module.name(source.symbol), || {
                (pass.run)(&mut job);
                job.show_and_check(pass);
            });
        }
        if let Some(code) = job.output.take() {
            // Inline assembly is not taken at its word across calls.
            let clobbered = match code.inline_assembly.is_empty() {
                true => clobbered(&job.code) | code.scratch,
                false => RegSet::ALL,
            };
            return (code, clobbered & T::volatile(&module.machine));
        }
    }
    unreachable!("the last pass emits")
}

impl<T: Target> Job<'_, T> {
    fn show_and_check(&mut self, pass: &Pass<T>) {
        let (observer, symbol) = (self.context.observer, self.source.symbol);
        match pass.leaves {
            Ir => observer.dump(pass.name, symbol, || self.ir_listing()),
            Machine(stage) => {
                observer.dump(pass.name, symbol, || self.code.listing());
                if observer.verify
                    && let Err(fault) = verify(&self.code, stage, &self.frame)
                {
                    panic!("the pass left invalid machine code: {fault}");
                }
            }
            Bytes => {}
        }
    }

    fn ir(&mut self) -> &mut Lowered {
        self.ir.as_mut().expect("the IR lasts from `calls` to `select`")
    }

    fn ir_listing(&mut self) -> Listing {
        Printer::new(self.context.module, &self.ir().function).listing()
    }

    fn lower_calls(&mut self) {
        let Context { module, helpers, .. } = self.context;
        self.ir = Some(calls::lower(module, T::CONVENTION, helpers, self.source));
    }

    fn retype_asm(&mut self) {
        let module = self.context.module;
        let errors = asm::retype(self.ir(), module, T::DIALECT);
        if !errors.is_empty() {
            self.give_up(errors);
        }
    }

    fn give_up(&mut self, errors: Vec<Diagnostic>) {
        let Context { module, options, .. } = self.context;
        let nothing = Assembler::new(module, options, &self.frame, self.source.symbol).finish();
        self.output = Some(FunctionCode { errors, ..nothing });
    }

    fn lower_branches(&mut self) {
        let code = &self.context.options.code;
        branches::lower(&mut self.ir().function, code.jump_tables, code.optimize_size);
    }

    fn legalize(&mut self) {
        let Context { module, observer, symbol_aligns, .. } = self.context;
        let Lowered { function, slot_kinds, .. } = self.ir();
        legalize::run(function, &module.machine, symbol_aligns);
        slot_kinds.resize(function.slots.len(), SlotKind::Object);
        self.profile = Some(Profile::estimate(module, &self.ir().function));
        if observer.print_after.iter().any(|name| name == EXPAND) {
            observer.dump(EXPAND, self.source.symbol, || self.ir_listing());
        }
    }

    fn merge_bytes(&mut self) {
        let machine = &self.context.module.machine;
        if machine.register_bits == 64 {
            let is_any_address = !machine.strict_align && machine.features.swap_bytes;
            merge::merge(&mut self.ir().function, is_any_address);
        }
    }

    fn prepare(&mut self) {
        let (Some(ir), Some(profile)) = (&mut self.ir, &self.profile) else { unreachable!() };
        prepare::run(ir, profile, &self.context.module.machine, self.context.anchors);
    }

    fn select(&mut self) {
        let (Some(lowered), Some(profile)) = (&self.ir.take(), &self.profile) else {
            unreachable!()
        };
        let (Context { module, options, clobbers, helpers, .. }, source) =
            (self.context, self.source);
        let schedules = source.ssa && module.machine.tuning.pipeline.is_some();
        let reaches = schedules.then(|| Reaches::new(self.context.objects, lowered));
        let reaches = reaches.as_ref();
        let input =
            select::Input { module, options, source, lowered, profile, clobbers, helpers, reaches };
        match select::select::<T>(input) {
            Ok(code) => self.code = code,
            Err(errors) => self.give_up(errors),
        }
    }

    fn place_constants(&mut self) {
        let profile = self.profile.as_ref().filter(|_| self.optimizes);
        constants::place(&mut self.code, profile, self.context.small_data);
    }

    /// Values that overlap need more registers than compressed instructions can name.
    fn schedule(&mut self) {
        let Context { module: Module { machine, .. }, options, .. } = self.context;
        if let Some((pipeline, profile)) = machine.tuning.pipeline.zip(self.profile.take())
            && !options.code.optimize_size
        {
            schedule::split_sequences::<T>(&mut self.code, machine);
            schedule::before_allocation::<T>(&mut self.code, pipeline, &profile);
        }
    }

    fn reschedule(&mut self) {
        let (Context { module, observer, .. }, function) = (self.context, self.source.symbol);
        let Some(pipeline) = module.machine.tuning.pipeline else { return };
        let report = |origin, remark| {
            observer.decide(|| Decision { function, pass: "reschedule", origin, remark })
        };
        let blocks = self.layout.blocks.iter().map(|placed| placed.block);
        let report = observer.record_decisions.then_some(&report as _);
        schedule::after_allocation::<T>(&mut self.code, pipeline, blocks, report);
    }

    fn allocate(&mut self) {
        let Options { level, register_limit, .. } = *self.context.options;
        regalloc::allocate(
            &mut self.code,
            regalloc::Settings { level, register_limit },
            self.context.observer,
        );
    }

    fn place_frame(&mut self) {
        let machine = &self.context.module.machine;
        if self.source.interrupt.is_some() {
            return self.place_interrupt_frame();
        }
        let preserved = T::Inst::REGISTERS.callee_saved - T::volatile(machine);
        self.frame = Frame::new(&self.code, T::FRAME, machine, preserved, RegSet::EMPTY);
        let is_return =
            |block: &Block<_>| matches!(block.terminator().op, Op::Return { .. } | Op::TailCall(_));
        if self.context.options.code.shares_prologues(machine)
            && self.code.blocks.iter().any(is_return)
            && let Some(saves) = T::shared_saves(machine, &self.frame)
        {
            self.frame = Frame::new(&self.code, T::FRAME, machine, preserved, saves);
            self.frame.is_shared = true;
        }
        // The call of a shared prologue changes registers that are free only on entry.
        let place = if self.optimizes && !self.frame.is_shared {
            tune::shrink_wrap
        } else {
            tune::place_frame
        };
        if !self.source.is_naked {
            place(&mut self.code, &self.frame);
        }
    }

    /// A handler saves all that it changes. Only encoding it shows whether it needs the scratch
    /// register, so that is first done on trial.
    fn place_interrupt_frame(&mut self) {
        let Context { module, options, .. } = self.context;
        let preserved = T::Inst::REGISTERS.callee_saved | T::volatile(&module.machine);
        let framed = |code: &mut Function<T::Inst>, scratch| {
            let mut frame = Frame::new(code, T::FRAME, &module.machine, preserved, scratch);
            frame.interrupt = self.source.interrupt;
            tune::place_frame(code, &frame);
            frame
        };
        let mut trial = self.code.clone();
        let frame = framed(&mut trial, RegSet::EMPTY);
        let layout = tune::lay_out(&mut trial, &frame, false);
        let out = Assembler::new(module, options, &frame, self.source.symbol);
        self.frame = framed(&mut self.code, emit::emit::<T>(&trial, &layout, out).scratch);
    }

    fn lay_out(&mut self) {
        self.layout = tune::lay_out(&mut self.code, &self.frame, self.optimizes);
    }

    fn emit(&mut self) {
        let Context { module, options, is_small_module, .. } = self.context;
        let mut out = Assembler::new(module, options, &self.frame, self.source.symbol);
        out.is_small_module = is_small_module;
        let snapshots = debug::settle(&mut self.code, &self.layout, &self.frame);
        let mut code = FunctionCode { snapshots, ..emit::emit::<T>(&self.code, &self.layout, out) };
        code.text.align = code.text.align.max(self.source.align).max(options.code.function_align);
        if self.source.interrupt.is_some() {
            code.text.align = code.text.align.max(TRAP_VECTOR_ALIGN);
        }
        self.output = Some(code);
    }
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
    changed
}
