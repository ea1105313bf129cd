//! Each value's live range, and the instructions that mention it.

use super::code::{Code, Value};
use super::liveness::Stretch;
use super::points::{Segment, Step};
use crate::analysis::Adjacency;
use crate::index::IndexVec;
use crate::machine::Role;

/// All that one instruction does with one value.
#[derive(Clone, Copy)]
pub struct Mention {
    /// The points at which the instruction needs the value in a register.
    pub span: Segment,
    pub reads: bool,
    pub writes: bool,
}

impl Mention {
    #[inline]
    pub fn step(&self) -> Step {
        self.span.start.step()
    }
}

pub struct Ranges {
    /// Each value's part of `segments`.
    bounds: IndexVec<Value, (u32, u32)>,
    segments: Vec<Segment>,
    mentions: Adjacency<Value, Mention>,
}

impl Ranges {
    pub fn new(
        code: &Code,
        stretches: &[Stretch],
        leaders: Option<&IndexVec<Value, Value>>,
    ) -> Self {
        let owner = |stretch: &Stretch| leaders.map_or(stretch.value, |to| to[stretch.value]);
        let mut bounds: IndexVec<Value, (u32, u32)> = IndexVec::filled((0, 0), code.values.len());
        stretches.iter().for_each(|stretch| bounds[owner(stretch)].1 += 1);
        let mut total = 0;
        for bounds in bounds.iter_mut() {
            total += std::mem::replace(bounds, (total, total)).1;
        }
        let mut segments = vec![Segment::default(); stretches.len()];
        for stretch in stretches {
            let (first, end) = &mut bounds[owner(stretch)];
            match segments[*first as usize..*end as usize].last_mut() {
                Some(last) if last.end >= stretch.segment.start => {
                    last.end = last.end.max(stretch.segment.end);
                }
                _ => {
                    segments[*end as usize] = stretch.segment;
                    *end += 1;
                }
            }
        }
        Ranges { bounds, segments, mentions: find_mentions(code) }
    }

    /// Empty for a value that was merged into another, or is dead.
    #[inline]
    pub fn of(&self, value: Value) -> &[Segment] {
        let (first, end) = self.bounds[value];
        &self.segments[first as usize..end as usize]
    }

    /// In order. A constant's definition is not among them: it goes where it is needed.
    pub fn mentions(&self, value: Value) -> &[Mention] {
        self.mentions.of(value)
    }

    pub fn mentions_in(&self, value: Value, segment: Segment) -> &[Mention] {
        let all = self.mentions(value);
        let rest = &all[all.partition_point(|mention| mention.span.start < segment.start)..];
        &rest[..rest.partition_point(|mention| mention.span.start < segment.end)]
    }
}

fn find_mentions(code: &Code) -> Adjacency<Value, Mention> {
    let mut pairs: Vec<(Value, Mention)> = Vec::with_capacity(2 * code.steps.len());
    for step in code.steps.ids().filter(|&step| !code.steps[step].is_dropped) {
        let first = pairs.len();
        for operand in code.operands(step) {
            let (reads, writes) = (operand.role.reads(), operand.role.writes());
            if writes && code.values[operand.value].remake.is_some() {
                continue;
            }
            let span = match operand.role {
                Role::Use => step.read().span(),
                Role::Def => step.write().span(),
                Role::UseDef | Role::EarlyDef => step.span(),
            };
            match pairs[first..].iter_mut().find(|(value, _)| *value == operand.value) {
                Some((_, same)) => {
                    same.span = if same.span == span { span } else { step.span() };
                    same.reads |= reads;
                    same.writes |= writes;
                }
                None => pairs.push((operand.value, Mention { span, reads, writes })),
            }
        }
    }
    Adjacency::new(code.values.len(), &pairs)
}
