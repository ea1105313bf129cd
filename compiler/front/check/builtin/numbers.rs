//! The builtins that make and classify floats, count sign bits and detect overflow.

use super::{Builtin, Class};
use crate::front::check::convert::Destination;
use crate::front::check::{Checker, Operator, Part};
use crate::front::constant::Wide;
use crate::front::library::Expansion;
use crate::front::tree::{BinaryOp, BitOp, Connective, ExprId, ExprKind, Intrinsic, Relation};
use crate::front::types::{Integer, Scalar, Twin, Ty};
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Special {
    Infinity,
    QuietNan,
    SignalingNan,
}

impl Special {
    /// The value and the type of a name such as `inff`.
    pub fn named(name: &str) -> Option<(Special, Ty)> {
        use Special::*;
        let stems =
            [("inf", Infinity), ("huge_val", Infinity), ("nans", SignalingNan), ("nan", QuietNan)];
        let (value, suffix) =
            stems.into_iter().find_map(|(stem, it)| Some((it, name.strip_prefix(stem)?)))?;
        let ty = match suffix {
            "" => Ty::DOUBLE,
            "f" => Ty::FLOAT,
            "l" => Ty::LONG_DOUBLE,
            "f32" => Twin::Float32.ty(),
            "f32x" => Twin::Float32x.ty(),
            "f64" => Twin::Float64.ty(),
            "f64x" => Twin::Float64x.ty(),
            "f128" | "q" => Twin::Float128.ty(),
            _ => return None,
        };
        Some((value, ty))
    }
}

/// The number that `strtoull` would read from all of `text`.
fn nan_payload(text: &[u8]) -> Option<u64> {
    let (radix, digits) = match text {
        [] => return Some(0),
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', ..] => (8, text),
        _ => (10, text),
    };
    u64::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()
}

/// A `float`'s payload lies in the upper bits of a `double`'s, where widening would put it.
fn nan(payload: u64, is_quiet: bool, is_single: bool) -> f64 {
    const QUIET: u64 = 1 << 51;
    let payload = (payload << if is_single { 29 } else { 0 }) % QUIET;
    let fraction = match payload {
        _ if is_quiet => payload | QUIET,
        // All zeros would be an infinity.
        0 => QUIET >> 1,
        _ => payload,
    };
    f64::from_bits(f64::INFINITY.to_bits() | fraction)
}

impl Checker<'_> {
    pub(super) fn special_float(
        &mut self,
        special: Special,
        ty: Ty,
        args: &[ExprId],
        span: Span,
    ) -> ExprId {
        let Some(text) = args.first().map(|&text| self.value(text)) else {
            let infinity = self.add(ExprKind::Float(f64::INFINITY), Ty::DOUBLE, span);
            return self.convert(infinity, ty);
        };
        let Some(payload) = self.program.literal_text(text).and_then(nan_payload) else {
            return self.invalid(span, "the payload must be a number in a string literal");
        };
        let is_quiet = matches!(special, Special::QuietNan);
        if let Some(format) = self.types().wide_format(ty) {
            return self.wide(Wide::nan(payload, is_quiet, format), ty, span);
        }
        let is_single = self.types().scalar(ty) == Some(Scalar::Float);
        self.add(ExprKind::Float(nan(payload, is_quiet, is_single)), ty, span)
    }

    /// What a library function on numbers in memory comes to, if it is declared with such types.
    pub(in crate::front::check) fn expand_in_memory(
        &mut self,
        expansion: Expansion,
        args: &[ExprId],
        result: Ty,
        span: Span,
    ) -> Option<ExprId> {
        let types = self.types();
        let are_wide = types.is_long_double(result)
            && args.iter().all(|&arg| types.is_long_double(self.type_of(arg)));
        let is_complex = args.iter().all(|&arg| types.is_complex(self.type_of(arg)))
            && types.is_arithmetic(result);
        let value = match (expansion, args) {
            (Expansion::FloatAbs, &[_]) if are_wide => {
                self.intrinsic(Intrinsic::FloatAbs, args, result, span)
            }
            (Expansion::CopySign, &[magnitude, sign]) if are_wide => {
                let size = self.intrinsic(Intrinsic::FloatAbs, &[magnitude], result, span);
                self.reusing(size, |this, size| {
                    let (is_negative, negated) =
                        (this.classify(Class::Negative, &[sign], span), this.negation(size, span));
                    this.conditional(is_negative, Some(negated), size)
                })
            }
            (Expansion::RealPart, &[z]) if is_complex => self.complex_part(Part::Real, z, span),
            (Expansion::ImaginaryPart, &[z]) if is_complex => {
                self.complex_part(Part::Imaginary, z, span)
            }
            (Expansion::Conjugate, &[z]) if is_complex => self.negate_complex(z, true, span),
            _ => return None,
        };
        Some(self.conversion(value, result, span))
    }

    /// The leading zeros of `x ^ x << 1 | 1`, which has a one wherever two neighbours differ.
    pub(super) fn redundant_sign_bits(&mut self, value: ExprId, span: Span) -> ExprId {
        let ty =
            if self.types().size(self.type_of(value)) == Some(4) { Ty::UINT } else { Ty::UINT64 };
        let value = self.convert(value, ty);
        self.reusing(value, |this, value| {
            let one = this.integer(1, ty, span);
            let mut apply =
                |op, left, right| this.binary_at(Operator::Arithmetic(op), left, right, span);
            let shifted = apply(BinaryOp::ShiftLeft, value, one);
            let changes = apply(BinaryOp::Xor, value, shifted);
            let marked = apply(BinaryOp::Or, changes, one);
            this.builtin_call(Builtin::Bits(BitOp::LeadingZeros, ty), &[marked], span)
        })
    }

    /// Unlike its storing twin, this is a constant expression if its operands are.
    pub(super) fn would_overflow(&mut self, op: BinaryOp, args: &[ExprId], span: Span) -> ExprId {
        let (model, ty) = (args[2], self.type_of(args[2]).unqualified());
        let Some(integer) = self.types().integer(ty).filter(|&it| it != Integer::Bool) else {
            return self.mismatch(model, "an integer");
        };
        if self.bit_field_width(model).is_some() {
            return self.invalid(span, "a bit-field cannot give the type of the result");
        }
        let [left, right, model] = [args[0], args[1], model].map(|it| self.value(it));
        // Narrow operands overflow an `i128` only by a product that no narrow type holds.
        let narrow = |it| self.exact_constant(it).filter(|(_, ty)| !ty.is_wide()).map(|it| it.0);
        let result = match narrow(left).zip(narrow(right)) {
            Some((left, right)) => {
                let exact = match op {
                    BinaryOp::Add => left.checked_add(right),
                    BinaryOp::Subtract => left.checked_sub(right),
                    _ => left.checked_mul(right),
                };
                let fits = exact
                    .map_or(integer == Integer::UInt128 && (left < 0) == (right < 0), |it| {
                        integer.holds(it)
                    });
                self.integer((!fits).into(), Ty::of(Integer::Bool), span)
            }
            None => {
                let local = self.new_local(None, ty, span);
                let place = self.add(ExprKind::Local(local), ty, span);
                let address = self.address_of(place, span);
                self.overflows(op, None, &[left, right, address], span)
            }
        };
        let is_inert = self.is_number(model)
            || matches!(self.kind_of(model), ExprKind::Local(_) | ExprKind::Global(_));
        if is_inert { result } else { self.comma_at(model, result, span) }
    }

    /// Whether neither is a NaN and the relation holds; without a relation, whether one is a NaN.
    /// Only equality is tested on a NaN, since an ordering would raise an exception.
    pub(super) fn compare_quietly(
        &mut self,
        relation: Option<Relation>,
        args: &[ExprId],
        span: Span,
    ) -> ExprId {
        self.reusing(args[0], |this, a| {
            this.reusing(args[1], |this, b| {
                let (itself, both) = match relation {
                    Some(_) => (Relation::Equal, Connective::And),
                    None => (Relation::NotEqual, Connective::Or),
                };
                let [x, y] =
                    [a, b].map(|it| this.binary_at(Operator::Compare(itself), it, it, span));
                let guard = this.binary(Operator::Logical(both), x, y);
                relation.map_or(guard, |relation| {
                    let holds = this.binary_at(Operator::Compare(relation), a, b, span);
                    this.binary(Operator::Logical(Connective::And), guard, holds)
                })
            })
        })
    }

    /// Like those comparisons, it orders no NaN.
    pub(super) fn classify(&mut self, class: Class, args: &[ExprId], span: Span) -> ExprId {
        let operand = args[args.len() - 1];
        let ty = self.type_of(operand).unqualified();
        let (smallest, bits_type) = match self.types().scalar(ty) {
            Some(Scalar::Float) => (ExprKind::Float(f32::MIN_POSITIVE.into()), Ty::INT),
            Some(Scalar::Double) => (ExprKind::Float(f64::MIN_POSITIVE), Ty::INT64),
            _ if self.types().wide_format(ty).is_some() => {
                (ExprKind::Wide(self.program.wides.push(Wide::SMALLEST_NORMAL)), Ty::INT)
            }
            _ => return self.mismatch(operand, "a floating-point number"),
        };
        self.reusing(operand, |this, value| {
            let size = this.intrinsic(Intrinsic::FloatAbs, &[value], ty, span);
            let smallest = this.add(smallest, ty, span);
            let [nought, infinity] =
                [0.0, f64::INFINITY].map(|bound| this.add(ExprKind::Float(bound), Ty::FLOAT, span));
            let mut test = |relation, operand, bound| {
                this.binary_at(Operator::Compare(relation), operand, bound, span)
            };
            let infinite = test(Relation::Equal, size, infinity);
            let bounded = test(Relation::NotEqual, size, infinity);
            let large = test(Relation::GreaterEqual, size, smallest);
            let zero = test(Relation::Equal, value, nought);
            let negative = test(Relation::Less, value, nought);
            let nan = this.binary_at(Operator::Compare(Relation::NotEqual), value, value, span);
            let number = this.binary_at(Operator::Compare(Relation::Equal), value, value, span);
            let finite = this.binary(Operator::Arithmetic(BinaryOp::And), number, bounded);
            match class {
                Class::Finite => finite,
                Class::Infinite => infinite,
                Class::Nan => nan,
                Class::Normal => this.binary(Operator::Logical(Connective::And), finite, large),
                Class::InfiniteSign => {
                    let [minus, plus, none] =
                        [-1, 1, 0].map(|value| this.integer(value, Ty::INT, span));
                    let sign = this.conditional(negative, Some(minus), plus);
                    this.conditional(infinite, Some(sign), none)
                }
                Class::Negative => {
                    let bits = this.intrinsic(Intrinsic::FloatBits, &[value], bits_type, span);
                    let zero = this.integer(0, bits_type, span);
                    this.binary(Operator::Compare(Relation::Less), bits, zero)
                }
                Class::Any => {
                    [(zero, args[4]), (large, args[2]), (infinite, args[1]), (nan, args[0])]
                        .into_iter()
                        .fold(args[3], |otherwise, (test, class)| {
                            this.conditional(test, Some(class), otherwise)
                        })
                }
            }
        })
    }

    pub(super) fn overflows(
        &mut self,
        op: BinaryOp,
        demanded: Option<Ty>,
        args: &[ExprId],
        span: Span,
    ) -> ExprId {
        let mut operands = [args[0], args[1], self.value(args[2])];
        let mut integers = [Integer::Long; 3];
        for (index, operand) in operands[..2].iter_mut().enumerate() {
            *operand = match demanded {
                Some(ty) => self.coerce(*operand, ty, Destination::Argument(index)),
                None => self.value(*operand),
            };
            let Some(integer) = self.types().integer(self.type_of(*operand)) else {
                return self.mismatch(*operand, "an integer");
            };
            integers[index] = integer;
        }
        let result = self.types().pointee(self.type_of(operands[2])).filter(|ty| !ty.is_const());
        match result.and_then(|ty| self.types().integer(ty)) {
            None | Some(Integer::Bool) => {
                return self.mismatch(operands[2], "a pointer to an integer");
            }
            Some(integer) => integers[2] = integer,
        }
        let size = integers
            .into_iter()
            .fold(self.options.machine.register_size(), |size, it| size.max(it.size()));
        for (operand, own) in operands[..2].iter_mut().zip(integers) {
            let is_signed = own.is_signed() || own.size() < size;
            *operand = self.convert(*operand, Ty::of(Integer::with_size(size, is_signed)));
        }
        self.intrinsic(Intrinsic::Overflows(op), &operands, Ty::of(Integer::Bool), span)
    }
}
