//! The classes of types that the operators tell apart, and the arithmetic conversions.

use super::{Integer, Scalar, Ty, TypeKind, Types, Unsupported};

impl Types {
    #[inline]
    pub fn integer(&self, ty: Ty) -> Option<Integer> {
        match self.entry(ty).kind {
            TypeKind::Integer(integer) => Some(integer),
            TypeKind::Enum(id) => Some(self.enums[id].underlying.unwrap_or(Integer::UInt)),
            _ => None,
        }
    }

    #[inline]
    pub fn scalar(&self, ty: Ty) -> Option<Scalar> {
        match self.entry(ty).kind {
            TypeKind::Pointer(_) => Some(Scalar::Integer(self.size_type)),
            TypeKind::Float => Some(Scalar::Float),
            TypeKind::Double => Some(Scalar::Double),
            _ => self.integer(ty).map(Scalar::Integer),
        }
    }

    /// Whether the operators for integers apply.
    pub fn is_integer(&self, ty: Ty) -> bool {
        matches!(
            self.entry(ty).kind,
            TypeKind::Integer(_) | TypeKind::Enum(_) | TypeKind::Unsupported(Unsupported::Vector)
        )
    }

    pub fn is_arithmetic(&self, ty: Ty) -> bool {
        use TypeKind::*;
        matches!(
            self.entry(ty).kind,
            Integer(_) | Enum(_) | Float | Double | LongDouble | Complex(_) | Unsupported(_)
        )
    }

    pub fn is_scalar(&self, ty: Ty) -> bool {
        self.is_arithmetic(ty) || self.pointee(ty).is_some()
    }

    pub fn is_void(&self, ty: Ty) -> bool {
        matches!(self.entry(ty).kind, TypeKind::Void)
    }

    pub fn is_function(&self, ty: Ty) -> bool {
        matches!(self.entry(ty).kind, TypeKind::Function(_))
    }

    /// The integer promotions.
    pub fn promoted(&self, ty: Ty) -> Ty {
        match self.integer(ty) {
            Some(integer) => Ty::of(integer.promoted()),
            None => ty.unqualified(),
        }
    }

    /// The default argument promotions.
    pub fn promoted_argument(&self, ty: Ty) -> Ty {
        if matches!(self.kind(ty), TypeKind::Float) && self.twin(ty).is_none() {
            Ty::DOUBLE
        } else {
            self.promoted(ty)
        }
    }

    /// The usual arithmetic conversions.
    pub fn common(&self, left: Ty, right: Ty) -> Ty {
        if let (Some(left), Some(right)) = (self.integer(left), self.integer(right)) {
            return Ty::of(left.common(right));
        }
        match (self.kind(left), self.kind(right)) {
            (TypeKind::Unsupported(_), _) => left.unqualified(),
            (_, TypeKind::Unsupported(_)) => right.unqualified(),
            (TypeKind::Complex(_), _) | (_, TypeKind::Complex(_)) => {
                let real = self.common_float(self.real(left), self.real(right));
                self.complex_of(real).unwrap_or(real)
            }
            _ => self.common_float(left, right),
        }
    }
}
