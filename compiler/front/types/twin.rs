//! Types that are held and computed with as another type is, yet are not compatible with it.

use super::{Entry, Integer, Ty, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Twin {
    Float32,
    Float32x,
    Float64,
    Float64x,
    Float128,
    Nullptr,
}

impl Twin {
    pub const ALL: [Twin; 6] = [
        Twin::Float32,
        Twin::Float32x,
        Twin::Float64,
        Twin::Float64x,
        Twin::Float128,
        Twin::Nullptr,
    ];

    pub const fn ty(self) -> Ty {
        Ty::at(Ty::FIRST_INTEGER + Integer::ALL.len() + self as usize)
    }

    pub fn spelling(self) -> &'static str {
        match self {
            Twin::Float32 => "_Float32",
            Twin::Float32x => "_Float32x",
            Twin::Float64 => "_Float64",
            Twin::Float64x => "_Float64x",
            Twin::Float128 => "_Float128",
            Twin::Nullptr => "nullptr_t",
        }
    }

    fn original(self) -> Ty {
        match self {
            Twin::Float32 => Ty::FLOAT,
            Twin::Float32x | Twin::Float64 => Ty::DOUBLE,
            Twin::Float64x | Twin::Float128 => Ty::LONG_DOUBLE,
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
        const RANKED: [Ty; 8] = [
            Twin::Float128.ty(),
            Ty::LONG_DOUBLE,
            Twin::Float64x.ty(),
            Twin::Float64.ty(),
            Ty::DOUBLE,
            Twin::Float32x.ty(),
            Twin::Float32.ty(),
            Ty::FLOAT,
        ];
        let both = [self.plain_float(left), self.plain_float(right)];
        RANKED.into_iter().find(|&ty| both.contains(&Some(ty))).unwrap_or(Ty::FLOAT)
    }
}
