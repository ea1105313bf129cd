//! Designators, which move the cursor, and ranges, which repeat a value.

use super::{Frame, InitializerBuilder, OpenRange, Position, Step};
use crate::front::check::Checker;
use crate::front::limits;
use crate::front::names::Name;
use crate::front::tree::{ExprId, ExprKind, Item, Selection};
use crate::front::types::{Length, TypeKind};
use crate::source::Span;

impl Checker<'_> {
    /// Between two designators: the second selects from what the first selected.
    pub fn continue_designation(&mut self, builder: &mut InitializerBuilder, span: Span) {
        let object = self.next_subobject(builder, span);
        self.enter(builder, object, false);
    }

    pub fn designate_member(&mut self, builder: &mut InitializerBuilder, name: Name, span: Span) {
        loop {
            let Some(member) = self.find_member(builder.top().ty, name, span) else {
                return self.derail(builder);
            };
            builder.top().next = Position::Member(member);
            if self.types().members[member].name.is_some() {
                return;
            }
            self.continue_designation(builder, span);
        }
    }

    pub fn designate_elements(
        &mut self,
        builder: &mut InitializerBuilder,
        low: ExprId,
        high: Option<ExprId>,
        span: Span,
    ) {
        let low = self.integer_constant(low, "an array designator");
        let high = high.map_or(low, |high| self.integer_constant(high, "an array designator"));
        let Frame { ty, offset, .. } = *builder.top();
        let (Some(low), Some(high), false) = (low, high, ty.is_error()) else {
            return self.derail(builder);
        };
        let (stride, count) = match self.types().kind(ty) {
            TypeKind::Array(element, length) => {
                let stride = self.types().size(element).unwrap_or(0);
                (
                    stride,
                    if let Length::Fixed(count) = length {
                        count
                    } else {
                        limits::OBJECT_SIZE / stride.max(1)
                    },
                )
            }
            _ => (0, 0),
        };
        if low < 0 || high < low || high >= count.into() {
            self.error(span, format!("`{}` has no such element", self.show(ty)));
            return self.derail(builder);
        }
        builder.top().next = Position::Element(high as u64);
        if low < high && stride > 0 {
            let is_fresh = (offset + low as u64 * stride) * 8 >= builder.high_water
                && builder.ranges.iter().all(|outer| outer.is_fresh);
            let (other_elements, first_step) = ((high - low) as u64, builder.steps.len());
            builder.ranges.push(OpenRange { other_elements, stride, first_step, is_fresh });
        }
    }

    /// Copies the value just read over the ranges that were opened after the first `kept`.
    pub fn close_ranges(&mut self, builder: &mut InitializerBuilder, kept: usize, span: Span) {
        while builder.ranges.len() > kept {
            let OpenRange { other_elements, stride, first_step, is_fresh } =
                builder.ranges.pop().expect("one is open");
            let steps = first_step..builder.steps.len();
            let is_zero = |step: &Step| match step {
                Step::Set(item) => matches!(self.kind_of(item.value), ExprKind::Integer(0)),
                Step::Clear(_) | Step::Select(_) => true,
            };
            if (is_fresh && builder.steps[steps.clone()].iter().all(is_zero))
                || steps.is_empty()
                || !self
                    .may_copy_initializers(other_elements.saturating_mul(steps.len() as u64), span)
            {
                continue;
            }
            for distance in (1..=other_elements).rev().map(|elements| elements * stride) {
                for at in steps.clone() {
                    builder.steps.push(match &builder.steps[at] {
                        Step::Set(item) => {
                            Step::Set(Item { offset: item.offset - distance, ..*item })
                        }
                        Step::Select(own) => {
                            Step::Select(Selection { offset: own.offset - distance, ..*own })
                        }
                        Step::Clear(bits) => {
                            Step::Clear(bits.start - distance * 8..bits.end - distance * 8)
                        }
                    });
                }
            }
            (builder.is_ordered, builder.has_ranges) = (false, true);
        }
    }

    pub(super) fn may_copy_initializers(&mut self, count: u64, span: Span) -> bool {
        let (before, limit) = (self.copied_initializers, limits::COPIED_INITIALIZERS);
        self.copied_initializers = before.saturating_add(count);
        if before <= limit && self.copied_initializers > limit {
            self.error(
                span,
                format!("the initializers of this unit repeat more than {limit} values"),
            );
        }
        self.copied_initializers <= limit
    }
}
