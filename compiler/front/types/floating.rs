//! `long double` and the complex types: the numbers that live in memory, as a record does.

use super::{Entry, Member, MemberId, Twin, Ty, TypeKind, Types};
use crate::arch::LongDouble;
use crate::index::Id;
use crate::source::Span;

/// The real types that have a complex type, in the order of those.
const REALS: [Ty; 8] = [
    Ty::FLOAT,
    Ty::DOUBLE,
    Ty::LONG_DOUBLE,
    Twin::Float32.ty(),
    Twin::Float32x.ty(),
    Twin::Float64.ty(),
    Twin::Float64x.ty(),
    Twin::Float128.ty(),
];

impl Types {
    /// They follow the twins. Their parts are members, so that `__real__` is an ordinary selection.
    pub(super) fn add_complex_types(&mut self) {
        for ty in REALS {
            let (align, first) = (self.align(ty), self.members.next_id());
            for offset in [0, align.into()] {
                let (name, span) = (None, Span::NONE);
                self.members.push(Member { name, ty, span, offset, align, bit_field: None });
            }
            self.add(Entry::new(TypeKind::Complex(first), Some(2 * u64::from(align)), align));
        }
    }

    /// The complex type whose parts are of the floating type `real`.
    pub fn complex_of(&self, real: Ty) -> Option<Ty> {
        let index = REALS.iter().position(|&own| Some(own) == self.plain_float(real))?;
        Some(Ty::at(Ty::FIRST_COMPLEX + index))
    }

    /// A real floating type, without its qualifiers and typedefs.
    pub(super) fn plain_float(&self, ty: Ty) -> Option<Ty> {
        match (self.twin(ty), self.kind(ty)) {
            (Some(twin), _) => (twin != Twin::Nullptr).then(|| twin.ty()),
            (_, TypeKind::Float) => Some(Ty::FLOAT),
            (_, TypeKind::Double) => Some(Ty::DOUBLE),
            (_, TypeKind::LongDouble) => Some(Ty::LONG_DOUBLE),
            _ => None,
        }
    }

    /// The real and the imaginary part of a complex type.
    #[inline]
    pub fn parts(&self, ty: Ty) -> Option<[MemberId; 2]> {
        let TypeKind::Complex(real) = self.kind(ty) else { return None };
        Some([real, MemberId::new(real.index() + 1)])
    }

    /// The type of a complex type's parts, or else `ty`.
    pub fn real(&self, ty: Ty) -> Ty {
        self.parts(ty).map_or(ty, |[real, _]| self.members[real].ty)
    }

    #[inline]
    pub fn is_complex(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), TypeKind::Complex(_))
    }

    #[inline]
    pub fn is_long_double(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), TypeKind::LongDouble)
    }

    #[inline]
    pub fn is_number_in_memory(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), TypeKind::LongDouble | TypeKind::Complex(_))
    }

    /// Whether its values are copied and passed as aggregates.
    #[inline]
    pub fn is_held_in_memory(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), TypeKind::Record(_) | TypeKind::LongDouble | TypeKind::Complex(_))
    }

    /// The format of a type that is wider than `double`.
    pub fn wide_format(&self, ty: Ty) -> Option<LongDouble> {
        self.is_long_double(ty).then(|| match self.twin(ty) {
            Some(Twin::Float128) => LongDouble::Binary128,
            _ => self.long_double,
        })
    }
}
