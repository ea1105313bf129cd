//! Estimates the cycles of one iteration of a block on a core that issues in order.
//!
//! Three things bound them: the pipes, the longest chain from a phi to its next value, and the
//! longest chain of all. Copies that overlap share the wait for the last, and all copies share the
//! loop's own steps and test.

use rustc_hash::FxHashMap;

use crate::arch::tuning::{Kind, Pipeline};
use crate::ir::{BinaryOp, Block, BlockId, Conversion, Op, Type, UnaryOp, Var};
use crate::opt::Context;
use crate::opt::loops::accumulators;
use crate::opt::loops::counted::Counter;

/// The recurrences of further phis are not followed.
const MAX_CARRIED: usize = 8;

/// Even a block with work enough leaves the pipes idle at its ends, for this share of its longest chain.
const IDLE_SHARE: f32 = 0.2;

pub struct Rate {
    work: f32,
    recurrence: f32,
    latency: f32,
    overhead: f32,
}

/// When a value's instruction issues.
#[derive(Clone, Copy)]
struct Times {
    kind: Option<Kind>,
    from_start: u32,
    /// From each phi that is no counter, if it depends on that.
    from_phis: [Option<u16>; MAX_CARRIED],
}

/// `None` if it is likely to take no instruction.
fn kind_of(op: &Op) -> Option<Kind> {
    let by_width = |ty: Type, narrow, wide| if ty.bits() == 32 { narrow } else { wide };
    Some(match *op {
        Op::Copy { .. } | Op::Convert { op: Conversion::SignExtend, .. } => return None,
        Op::Load { .. } => Kind::Load,
        Op::Store { .. } => Kind::Store,
        Op::Binary { op: BinaryOp::FDiv, ty, .. } | Op::Unary { op: UnaryOp::FSqrt, ty, .. } => {
            by_width(ty, Kind::SingleDivide, Kind::DoubleDivide)
        }
        Op::Binary { op, ty, .. } if op.is_float() => by_width(ty, Kind::Single, Kind::Double),
        Op::Binary { op, ty, .. } if op.is_integer_division() => {
            by_width(ty, Kind::Divide, Kind::WideDivide)
        }
        Op::Binary { op: BinaryOp::Mul | BinaryOp::SMulHigh | BinaryOp::UMulHigh, .. } => {
            Kind::Multiply
        }
        Op::Binary { op: BinaryOp::RotateLeft, .. } | Op::Select(_) => Kind::Bits,
        _ if op.involves(Type::F32) || op.involves(Type::F64) => Kind::FloatMove,
        _ => Kind::Simple,
    })
}

impl Rate {
    /// Of a block that is a whole loop.
    pub fn new(
        context: &Context,
        pipeline: &Pipeline,
        (id, block): (BlockId, &Block),
        counters: &[Counter],
    ) -> Self {
        let carried = || {
            let others =
                block.phis.iter().filter(|phi| counters.iter().all(|it| it.phi != phi.dest));
            let whole = others.filter(|phi| !accumulators::may_split(context, (id, block), phi));
            whole.take(MAX_CARRIED).enumerate()
        };
        let start = |own| Times {
            kind: None,
            from_start: 0,
            from_phis: std::array::from_fn(|at| (at == own).then_some(0)),
        };
        let mut times: FxHashMap<Var, Times> =
            carried().map(|(at, phi)| (phi.dest, start(at))).collect();
        // By the set of pipes that may do it.
        let (mut work, mut latency) = ([0; 4], 0);
        for inst in
            block.insts.iter().filter(|inst| counters.iter().all(|it| inst.dest != Some(it.next)))
        {
            let kind = kind_of(&inst.op);
            let mut own = Times { kind, from_start: 0, from_phis: [None; MAX_CARRIED] };
            inst.op.for_each_use(|var| {
                let Some(&Times { kind: producer, from_start, from_phis }) = times.get(&var) else {
                    return;
                };
                let consumer = kind.unwrap_or(Kind::Simple);
                let wait = producer
                    .map_or(0, |it| pipeline.distance(it, consumer, consumer == Kind::Load));
                own.from_start = own.from_start.max(from_start + wait);
                for (own, from_phi) in own.from_phis.iter_mut().zip(from_phis) {
                    *own = from_phi.map(|it| it + wait as u16).max(*own);
                }
            });
            times.extend(inst.dest.map(|dest| (dest, own)));
            if let Some(kind) = kind {
                let busy = if kind.is_division() { pipeline.latency(kind) } else { 1 };
                work[usize::from(pipeline.pipes(kind))] += busy;
                latency =
                    latency.max(own.from_start + pipeline.distance(kind, Kind::Simple, false));
            }
        }
        let recurrences = carried().filter_map(|(at, phi)| {
            let Times { kind, from_phis, .. } = times.get(&phi.input_from(id).var()?)?;
            Some(
                u32::from(from_phis[at]?)
                    + kind.map_or(0, |it| pipeline.distance(it, Kind::Simple, false)),
            )
        });
        let width = pipeline.width() as f32;
        Rate {
            work: (work.iter().sum::<u32>() as f32 / width).max(work[1].max(work[2]) as f32),
            recurrence: recurrences.max().unwrap_or(0) as f32,
            latency: latency as f32,
            overhead: 1.0 + (counters.len() + 1) as f32 / width,
        }
    }

    /// For each of this many copies.
    pub fn cycles(&self, copies: usize, overlaps: bool) -> f32 {
        let wait = (self.latency - self.work).max(0.0) + IDLE_SHARE * self.latency.min(self.work);
        let (shared, own) = if overlaps { (wait, 0.0) } else { (0.0, wait) };
        (self.work + own).max(self.recurrence)
            + (shared.min(self.latency - self.recurrence).max(0.0) + self.overhead) / copies as f32
    }
}
