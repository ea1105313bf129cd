//! Types that are held and computed with as another type is, yet are not compatible with it.

use super::{Entry, Integer, Ty, TypeKind, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Twin {
    Float32,
    Float32x,
    Float64,
    Float64x,
    Nullptr,
}

impl Twin {
    pub const ALL: [Twin; 5] =
        [Twin::Float32, Twin::Float32x, Twin::Float64, Twin::Float64x, Twin::Nullptr];

    pub const fn ty(self) -> Ty {
        Ty::at(Ty::FIRST_INTEGER + Integer::ALL.len() + self as usize)
    }

    pub fn spelling(self) -> &'static str {
        match self {
            Twin::Float32 => "_Float32",
            Twin::Float32x => "_Float32x",
            Twin::Float64 => "_Float64",
            Twin::Float64x => "_Float64x",
            Twin::Nullptr => "nullptr_t",
        }
    }

    fn original(self) -> Ty {
        match self {
            Twin::Float32 => Ty::FLOAT,
            Twin::Float32x | Twin::Float64 => Ty::DOUBLE,
            Twin::Float64x => Ty::LONG_DOUBLE,
            Twin::Nullptr => Ty::VOID_POINTER,
        }
    }
}

impl Types {
    /// They follow the integers.
    pub(super) fn add_twins(&mut self) {
        for twin in Twin::ALL {
            let ty = self.add(Entry { twin: Some(twin), ..*self.entry(twin.original()) });
            debug_assert_eq!(ty, twin.ty());
        }
    }

    #[inline]
    pub fn twin(&self, ty: Ty) -> Option<Twin> {
        self.entry(ty).twin
    }

    pub fn is_nullptr(&self, ty: Ty) -> bool {
        self.twin(ty) == Some(Twin::Nullptr)
    }

    /// Of two types with the same values, C23 H.4.3 prefers `_FloatN`, and then the standard one.
    pub(super) fn common_float(&self, left: Ty, right: Ty) -> Ty {
        let ranked = |ty| match (self.twin(ty), self.kind(ty)) {
            (Some(Twin::Float64), _) => (4, Twin::Float64.ty()),
            (None, TypeKind::Double) => (3, Ty::DOUBLE),
            (Some(Twin::Float32x), _) => (2, Twin::Float32x.ty()),
            (Some(Twin::Float32), _) => (1, Twin::Float32.ty()),
            _ => (0, Ty::FLOAT),
        };
        std::cmp::max_by_key(ranked(left), ranked(right), |&(rank, _)| rank).1
    }
}
