//! Lets the copies of an unrolled body overlap, by delaying their stores until all have loaded.
//!
//! A load that reads exactly what a delayed store writes takes the value instead. Where it is not
//! known whether the two can meet, a test before the loop compares their addresses, and the loop as
//! it was written runs if they are too close.

use crate::analysis::{Location, Memory};
use crate::ir::BinaryOp::{Add, Mul, Sub};
use crate::ir::Operand::Const;
use crate::ir::{
    Access, BlockId, Builder, Cond, Function, Inst, Op, Operand, Terminator, Test, Type,
};
use crate::opt::debug;
use crate::opt::edit::{assign, stored_and_loaded};
use crate::opt::loops::streams::{Stream, Streams};

/// Each takes a few instructions whenever the loop starts.
const MAX_CHECKS: usize = 4;
/// Each holds its value in a register.
const MAX_DELAYED: usize = 12;

/// A load or a store of the body.
struct Step {
    index: usize,
    access: Access,
    address: Operand,
    offset: i32,
    location: Location,
    stream: Option<Stream>,
}

/// The first address of a load must not lie within `low..=high` of that of a store, nor come to
/// as their distance drifts in each iteration.
struct Check {
    load: usize,
    store: usize,
    low: i64,
    high: i64,
    drift: i64,
}

pub struct Overlap {
    loads: Vec<Step>,
    stores: Vec<Step>,
    /// A load, and a store whose value it reads this many copies later.
    forwards: Vec<(usize, usize, usize)>,
    checks: Vec<Check>,
}

impl Overlap {
    /// `None` if some load must wait for a store.
    pub fn plan(
        function: &Function,
        memory: &Memory,
        streams: Streams,
        copies: usize,
    ) -> Option<Self> {
        let mut plan = Overlap {
            loads: Vec::new(),
            stores: Vec::new(),
            forwards: Vec::new(),
            checks: Vec::new(),
        };
        for (index, Inst { op, .. }) in function.blocks[streams.it.header].insts.iter().enumerate()
        {
            match *op {
                Op::Load { access, address, offset }
                | Op::Store { access, address, offset, .. }
                    if !access.volatile =>
                {
                    let location = memory.pointers.location(access, address, offset);
                    let stream = streams.of(function, op);
                    let steps = if op.may_write() { &mut plan.stores } else { &mut plan.loads };
                    steps.push(Step { index, access, address, offset, location, stream });
                }
                _ => op.is_pure().then_some(())?,
            }
        }
        (plan.stores.len() * copies <= MAX_DELAYED).then_some(())?;
        for load in 0..plan.loads.len() {
            for store in 0..plan.stores.len() {
                let (read, written) = (&plan.loads[load].location, &plan.stores[store].location);
                if memory.may_share_object(written, read) && !memory.is_constant(read.base) {
                    plan.separate(load, store, copies)?;
                }
            }
        }
        (plan.checks.len() <= MAX_CHECKS).then_some(plan)
    }

    /// Whether it has a store to delay, and a load to overtake it.
    pub fn delays(&self) -> bool {
        !self.loads.is_empty() && !self.stores.is_empty()
    }

    pub fn checks(&self) -> usize {
        self.checks.len()
    }

    /// Makes it safe for a load to overtake a store.
    fn separate(&mut self, load: usize, store: usize, copies: usize) -> Option<()> {
        let (reader, writer) = (&self.loads[load], &self.stores[store]);
        let (read, written) = (reader.stream.as_ref()?, writer.stream.as_ref()?);
        let (nearest, furthest) = (i64::from(reader.index < writer.index), copies as i64 - 1);
        if let Some(lead) = read.lead_over(written) {
            for later in
                (nearest..=furthest).filter(|it| read.overlaps(written, lead + it * read.stride))
            {
                let is_same = lead + later * read.stride == 0
                    && read.size == written.size
                    && reader.access.ty.value_type() == writer.access.ty.value_type();
                self.forwards.push(is_same.then_some((load, store, later as usize))?);
            }
            return Some(());
        }
        // Two that run in opposite directions could between them sweep all addresses.
        (read.stride.signum() * written.stride.signum() >= 0).then_some(())?;
        let stride =
            if read.stride.abs() < written.stride.abs() { read.stride } else { written.stride };
        let moves = [nearest * stride, furthest * stride];
        let low = 1 - read.size - moves[0].max(moves[1]);
        let high = written.size - 1 - moves[0].min(moves[1]);
        for check in &mut self.checks {
            let lead = |own: &Stream, other: &Step| own.lead_over(other.stream.as_ref()?);
            let leads =
                lead(read, &self.loads[check.load]).zip(lead(written, &self.stores[check.store]));
            if let Some(shift) =
                leads.map(|(read, written)| read - written).filter(|it| it.abs() < 1 << 16)
            {
                (check.low, check.high) =
                    (check.low.min(low - shift), check.high.max(high - shift));
                return Some(());
            }
        }
        self.checks.push(Check { load, store, low, high, drift: read.stride - written.stride });
        Some(())
    }

    /// Ends the builder's block with tests that lead to `safe` if all pass, and else to `fallback`.
    /// Gives the blocks that hold them. `further_trips` counts the iterations after the first.
    pub fn check(
        &self,
        builder: &mut Builder,
        streams: Streams,
        further_trips: impl FnOnce(&mut Builder) -> Operand,
        [safe, fallback]: [BlockId; 2],
    ) -> Vec<BlockId> {
        let (ty, mut blocks) = (builder.function.address_type, Vec::new());
        let drifts = self.checks.iter().any(|it| it.drift != 0);
        let trips = if drifts { further_trips(builder) } else { Const(0) };
        for &Check { load, store, low, high, drift } in &self.checks {
            let (load, store) = (&self.loads[load], &self.stores[store]);
            let [read, written] = [load, store].map(|it| streams.first_value(builder, it.address));
            let way = builder.immediate(Mul, ty, trips, drift.abs());
            let distance = builder.binary(Sub, ty, read, written);
            let offset = i64::from(load.offset) - i64::from(store.offset) - low;
            let distance = builder.immediate(Add, ty, distance, offset);
            let lhs = builder.binary(Add, ty, distance, if drift > 0 { way } else { Const(0) });
            let rhs = builder.immediate(Add, ty, way, high - low);
            blocks.push(builder.block);
            let next =
                if blocks.len() == self.checks.len() { safe } else { builder.function.new_block() };
            let test = Test { cond: Cond::UGt, ty, lhs, rhs };
            builder.terminate(Terminator::Branch {
                test,
                if_true: next,
                if_false: fallback,
                expect: Some(true),
            });
            builder.block = next;
        }
        blocks
    }

    /// Moves the stores of the copies to the end of the last. Each copy still has the body's names.
    pub fn delay_stores(&self, function: &mut Function, memory: &Memory, copies: &[BlockId]) {
        let (mut delayed, mut values) = (Vec::new(), Vec::new());
        for (copy, &id) in copies.iter().enumerate() {
            for store in &self.stores {
                let everywhere = (id, 0..=function.blocks[id].size());
                debug::hide_stale(function, memory, store.location.base, everywhere);
            }
            for (index, mut inst) in
                std::mem::take(&mut function.blocks[id].insts).into_iter().enumerate()
            {
                let origin = inst.origin;
                let mut keep = |ty: Type, value: &mut Operand| {
                    let kept = function.new_temp(ty);
                    let op = Op::Copy { ty, value: std::mem::replace(value, kept.into()) };
                    function.blocks[id].insts.push(assign(kept, op, origin));
                };
                match &mut inst.op {
                    Op::Store { access, address, value, .. } => {
                        keep(memory.module.address_type(), address);
                        keep(access.ty.value_type(), value);
                        values.push(*value);
                        delayed.push(Inst { origin: origin.moved(), ..inst });
                        continue;
                    }
                    Op::Load { access, .. } if let Some(store) = self.source(index, copy) => {
                        inst.op = stored_and_loaded(access.ty, values[store]);
                    }
                    _ => {}
                }
                function.blocks[id].insts.push(inst);
            }
        }
        function.blocks[copies[copies.len() - 1]].insts.extend(delayed);
    }

    /// The latest store that the load at `index` of a copy reads, counted over all copies.
    fn source(&self, index: usize, copy: usize) -> Option<usize> {
        let own = self.forwards.iter().filter(|it| self.loads[it.0].index == index);
        own.filter_map(|&(_, store, later)| {
            Some(copy.checked_sub(later)? * self.stores.len() + store)
        })
        .max()
    }
}
