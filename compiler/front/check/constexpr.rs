//! C23's `constexpr`. Such an object is `const`, and its name and members read as their values.

use super::declare::Declared;
use super::{Checker, InitializerBuilder};
use crate::arch::LongDouble;
use crate::front::constant::{Constant, Evaluator, Objects};
use crate::front::tree::{ExprId, ExprKind, GlobalId, Item};
use crate::front::types::{LocalId, Qualifiers, Ty};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Object {
    Global(GlobalId),
    Local(LocalId),
}

impl Checker<'_> {
    /// The type of a `constexpr` object that is declared with `ty`.
    pub fn constexpr_type(&mut self, ty: Ty, span: Span) -> Ty {
        let types = self.types();
        let may_change = ty.with(Qualifiers::CONST) != ty.unqualified().with(Qualifiers::CONST);
        if may_change || types.is_function(ty) || types.is_variably_modified(ty) {
            self.error(span, format!("the type `{}` cannot be `constexpr`", self.show(ty)));
            return ty;
        }
        ty.with(Qualifiers::CONST)
    }

    pub fn begin_constexpr(
        &mut self,
        declared: Declared,
        initializer: Option<&mut InitializerBuilder>,
        span: Span,
    ) {
        let Some(initializer) = initializer else {
            return self.error(span, "a `constexpr` object needs an initializer");
        };
        initializer.make_constexpr();
        self.constexpr_objects.extend(match declared {
            Declared::Static(id) => Some(Object::Global(id)),
            Declared::Automatic(id) => Some(Object::Local(id)),
            Declared::Other => None,
        });
    }

    pub(super) fn is_constexpr(&self, place: ExprId) -> bool {
        !self.constexpr_objects.is_empty()
            && self.object_around(place).is_some_and(|it| self.constexpr_objects.contains(&it))
    }

    pub(super) fn object_around(&self, mut place: ExprId) -> Option<Object> {
        while let ExprKind::Member(record, _) = self.kind_of(place) {
            place = record;
        }
        match self.kind_of(place) {
            ExprKind::Global(id) => Some(Object::Global(id)),
            ExprKind::Local(id) | ExprKind::CompoundLiteral(id, _) => Some(Object::Local(id)),
            _ => None,
        }
    }

    /// Whether `item`, which was converted from `written`, may be part of a `constexpr` object.
    pub(super) fn suits_constexpr(&mut self, written: ExprId, item: Item) -> bool {
        let (written, ty) = (self.value(written), self.type_of(item.value));
        if let ExprKind::Complex(real, imaginary) = self.kind_of(item.value) {
            let given = match self.kind_of(written) {
                ExprKind::Complex(real, imaginary) => [real, imaginary],
                _ => [written, imaginary],
            };
            return self.suits_constexpr(given[0], Item { value: real, ..item })
                && self.suits_constexpr(given[1], Item { value: imaginary, ..item });
        }
        let fault = match self.constant(item.value) {
            _ if ty.is_error()
                || self.types().record(ty).is_some() && self.is_constexpr(written) =>
            {
                None
            }
            Some(Constant::Integer(0)) if self.types().pointee(ty).is_some() => None,
            _ if self.types().pointee(ty).is_some() => Some("must be null".to_owned()),
            Some(_) if self.is_exact(written, item) => None,
            Some(_) => Some(format!("must be a value of `{}`, without a change", self.show(ty))),
            None => Some("must be a constant expression".to_owned()),
        };
        if let Some(fault) = &fault {
            self.error(self.span_of(written), format!("this `constexpr` initializer {fault}"));
        }
        fault.is_none()
    }

    fn constant(&self, expr: ExprId) -> Option<Constant> {
        Evaluator::new(&self.program, Objects::Opaque).value(expr)
    }

    fn is_exact(&self, written: ExprId, item: Item) -> bool {
        if self.types().integer(self.type_of(item.value)).is_none() {
            let mut evaluator = Evaluator::new(&self.program, Objects::Opaque);
            let [kept, given] =
                [item.value, written].map(|it| evaluator.widened(it, LongDouble::Binary128));
            return kept.zip(given).is_some_and(|(kept, given)| {
                kept.is_nan() || kept.compare(given).is_some_and(|it| it.is_eq())
            });
        }
        let given = self.try_integer_constant(written);
        let bits = self.program.item_bits(&item);
        let integer = self.types().integer(self.type_of(item.value));
        let sign_bits = u64::from(integer.is_some_and(|it| it.is_signed()));
        let fits =
            |value: i128| matches!(value >> (bits.end - bits.start - sign_bits).min(127), 0 | -1);
        given.is_some_and(fits) && given == self.try_integer_constant(item.value)
    }
}
