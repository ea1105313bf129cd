//! The values of constant expressions: numbers, and addresses that the linker can compute.

mod call;
mod complex;
mod label;
mod object;
mod wide;

pub use wide::Wide;

use super::attributes::Flag;
use super::limits;
use super::pool::List;
use super::tree::{
    BinaryOp, BitOp, Connective, Expr, ExprId, ExprKind, GlobalId, Intrinsic, Program, Relation,
};
use super::types::{Integer, LocalId, Scalar, Ty, TypeKind};
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug)]
pub enum Constant {
    Integer(i64),
    /// A wide integer that is no sign extension of 64 bits.
    Integer128(i128),
    Float(f64),
    Wide(Wide),
    Address(Base, i64),
}

impl Constant {
    /// `value` converted to `ty`.
    pub fn integer(value: i128, ty: Integer) -> Constant {
        match i64::try_from(value) {
            Err(_) if ty.is_wide() => Constant::Integer128(value),
            _ => Constant::Integer(ty.wrap(value as i64)),
        }
    }

    /// The value of an integer of type `ty`, as `Integer::exact` gives it.
    pub fn exact(self, ty: Integer) -> Option<i128> {
        match self {
            Constant::Integer(value) => Some(ty.exact(value)),
            Constant::Integer128(value) => Some(value),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Base {
    Global(GlobalId),
    String(List<u8>),
    /// No linker knows its address, but that can be compared, subtracted and read through.
    Local(LocalId),
}

/// Whether the initial values of `const` objects count as constants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Objects {
    Opaque,
    Readable,
}

pub struct Evaluator<'a> {
    program: &'a Program,
    objects: Objects,
    depth: u32,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, objects: Objects) -> Self {
        Evaluator { program, objects, depth: 0 }
    }

    pub fn value(&mut self, id: ExprId) -> Option<Constant> {
        let expr = &self.program.exprs[id];
        match expr.kind {
            ExprKind::Integer(value) => Some(Constant::Integer(value)),
            ExprKind::Integer128(value) => Some(Constant::Integer128(self.program.integers[value])),
            ExprKind::Float(value) => Some(Constant::Float(value)),
            ExprKind::Wide(value) => Some(Constant::Wide(self.program.wides[value])),
            _ => self.nested(|this| this.compute(expr)),
        }
    }

    fn nested(&mut self, evaluate: impl FnOnce(&mut Self) -> Option<Constant>) -> Option<Constant> {
        self.depth += 1;
        let value = if self.depth > limits::TREE_HEIGHT { None } else { evaluate(self) };
        self.depth -= 1;
        value
    }

    /// The value of an expression that need not be in the tree yet.
    pub fn compute(&mut self, expr: &Expr) -> Option<Constant> {
        let Program { types, exprs, expr_lists, .. } = self.program;
        let truth = |holds: bool| Constant::Integer(holds.into());
        match expr.kind {
            ExprKind::Address(place) => self.address(&exprs[place]),
            ExprKind::Local(local) if self.objects == Objects::Readable => {
                self.value(self.program.locals[local].constant?)
            }
            ExprKind::Member(whole, part) if types.is_complex(exprs[whole].ty) => {
                self.complex_part(expr, whole, part)
            }
            ExprKind::Global(_)
            | ExprKind::Deref(_)
            | ExprKind::Member(..)
            | ExprKind::CompoundLiteral(..) => self.read(expr),
            ExprKind::Assign(saved, _) if self.is_hidden(saved) => self.value(saved),
            ExprKind::Comma(steps, result) => {
                self.run_steps(steps).and_then(|()| self.value(result))
            }
            ExprKind::Expect(value, _) => self.value(value),
            ExprKind::Statements(statements, Some(result)) if statements.is_empty() => {
                self.value(result)
            }
            ExprKind::Call(callee, args) => self.call(callee, &expr_lists[args], expr.ty),
            ExprKind::Convert(operand) => {
                let Some((from, to)) = types.scalar(exprs[operand].ty).zip(types.scalar(expr.ty))
                else {
                    return self.convert_wide(operand, expr.ty);
                };
                let value = self.value(operand)?;
                match to {
                    Scalar::Integer(Integer::Bool) => self.is_true(value).map(truth),
                    _ => convert(value, from, to),
                }
            }
            ExprKind::Negate(operand) => match (self.value(operand)?, types.integer(expr.ty)) {
                (value, Some(ty)) => Some(Constant::integer(value.exact(ty)?.wrapping_neg(), ty)),
                (Constant::Float(value), _) => Some(Constant::Float(-value)),
                (Constant::Wide(value), _) => Some(Constant::Wide(value.negated())),
                _ => None,
            },
            ExprKind::Not(operand) => self.condition(operand).map(|holds| truth(!holds)),
            ExprKind::Binary(op, left, right) => {
                // The right operand first: a long chain that is no constant then fails early.
                let (right, left) = (self.value(right)?, self.value(left)?);
                self.binary(op, expr.ty, left, right)
            }
            ExprKind::Difference(left, right) => {
                let bytes = self
                    .value(left)
                    .zip(self.value(right))
                    .and_then(|(a, b)| self.distance(a, b))?;
                bytes.checked_div(self.stride(exprs[left].ty)?).map(Constant::Integer)
            }
            ExprKind::Compare(relation, left, right) => {
                let scalar = types.scalar(exprs[left].ty);
                let (right, left) = (self.value(right)?, self.value(left)?);
                self.compare(relation, scalar, left, right).map(truth)
            }
            ExprKind::Logical(connective, left, right) => {
                let decisive = connective == Connective::Or;
                let left = self.condition(left)?;
                if left == decisive { Some(left) } else { self.condition(right) }.map(truth)
            }
            ExprKind::Conditional(condition, if_true, if_false) => {
                let chosen = if self.condition(condition)? { if_true } else { if_false };
                self.value(chosen)
            }
            ExprKind::Intrinsic(intrinsic, operands) => {
                let &[operand] = &expr_lists[operands] else { return None };
                apply(intrinsic, self.value(operand)?, types.scalar(exprs[operand].ty))
            }
            _ => None,
        }
    }

    /// Succeeds if `steps` only saves constants in hidden locals.
    fn run_steps(&mut self, steps: ExprId) -> Option<()> {
        let mut pending = vec![steps];
        while let Some(step) = pending.pop() {
            match self.program.exprs[step].kind {
                ExprKind::Comma(first, last) => pending.extend([first, last]),
                ExprKind::Assign(saved, _) if self.is_hidden(saved) => {
                    _ = self.saved_constant(saved)?
                }
                ExprKind::Conditional(condition, _, otherwise) if !self.condition(condition)? => {
                    _ = self.value(otherwise)?
                }
                _ => return None,
            }
        }
        Some(())
    }

    fn saved_constant(&self, saved: ExprId) -> Option<ExprId> {
        let ExprKind::Local(local) = self.program.exprs[saved].kind else { return None };
        self.program.locals[local].constant.filter(|_| self.objects == Objects::Readable)
    }

    /// Whether it is a local in which the checker keeps an operand that it uses twice.
    fn is_hidden(&self, id: ExprId) -> bool {
        matches!(self.program.exprs[id].kind, ExprKind::Local(local) if self.program.locals[local].name.is_none())
    }

    fn condition(&mut self, id: ExprId) -> Option<bool> {
        let value = self.value(id)?;
        self.is_true(value)
    }

    fn is_true(&self, value: Constant) -> Option<bool> {
        match value {
            Constant::Integer(value) => Some(value != 0),
            Constant::Float(value) => Some(value != 0.0),
            Constant::Wide(value) => Some(!value.is_zero()),
            Constant::Address(Base::Global(global), _) => {
                (!self.program.globals[global].attributes.has(Flag::Weak)).then_some(true)
            }
            Constant::Integer128(_) | Constant::Address(..) => Some(true),
        }
    }

    fn address(&mut self, place: &Expr) -> Option<Constant> {
        let Program { types, exprs, .. } = self.program;
        match place.kind {
            ExprKind::Global(id) if self.program.globals[id].attributes.has(Flag::ThreadLocal) => {
                None
            }
            ExprKind::Global(global) => Some(Constant::Address(Base::Global(global), 0)),
            ExprKind::String(bytes) => Some(Constant::Address(Base::String(bytes), 0)),
            ExprKind::Local(local) | ExprKind::CompoundLiteral(local, _) => {
                Some(Constant::Address(Base::Local(local), 0))
            }
            // A cast to a union, or of a record to its own type.
            ExprKind::Convert(record) => self.nested(|this| this.address(&exprs[record])),
            ExprKind::Deref(pointer) => self.value(pointer),
            ExprKind::Member(record, member) => {
                let record = self.nested(|this| this.address(&exprs[record]))?;
                displace(record, types.members[member].offset as i64)
            }
            _ => None,
        }
    }

    /// The step of a pointer. That of `void *` and of function pointers is one.
    fn stride(&self, pointer: Ty) -> Option<i64> {
        let types = &self.program.types;
        let pointee = types.pointee(pointer)?;
        match types.kind(pointee) {
            TypeKind::Void | TypeKind::Function(_) => Some(1),
            _ => types.size(pointee).map(|size| size as i64),
        }
    }

    fn binary(&self, op: BinaryOp, ty: Ty, left: Constant, right: Constant) -> Option<Constant> {
        use Constant::{Address, Float, Integer};
        let types = &self.program.types;
        if let (Constant::Wide(left), Constant::Wide(right)) = (left, right) {
            return left.compute(op, right, types.wide_format(ty)?).map(Constant::Wide);
        }
        let stride = if types.pointee(ty).is_some() { self.stride(ty)? } else { 1 };
        match (types.scalar(ty)?, op, left, right) {
            (Scalar::Integer(ty), ..)
                if let Some((left, right)) = left.exact(ty).zip(right.exact(ty)) =>
            {
                let value = integer_binary(op, ty, left, right.wrapping_mul(stride.into()))?;
                Some(Constant::integer(value, ty))
            }
            (scalar, _, Float(left), Float(right)) => {
                Some(Float(round(float_binary(op, left, right)?, scalar)))
            }
            (_, BinaryOp::Add, address, Integer(count))
            | (_, BinaryOp::Add, Integer(count), address) => {
                displace(address, count.wrapping_mul(stride))
            }
            (_, BinaryOp::Subtract, address, Integer(count)) => {
                displace(address, count.wrapping_mul(-stride))
            }
            (_, BinaryOp::Subtract, Address(..), Address(..)) => {
                self.distance(left, right).map(Integer)
            }
            (_, BinaryOp::And, Address(base, offset), Integer(mask))
            | (_, BinaryOp::And, Integer(mask), Address(base, offset)) => {
                (0..self.alignment(base).into()).contains(&mask).then_some(Integer(offset & mask))
            }
            _ => None,
        }
    }

    fn compare(
        &self,
        relation: Relation,
        ty: Option<Scalar>,
        left: Constant,
        right: Constant,
    ) -> Option<bool> {
        use Constant::{Address, Float, Integer};
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        let ordering = match (left, right, ty) {
            // An address may look negative.
            (Address(..), Integer(_), Some(Scalar::Integer(ty)))
            | (Integer(_), Address(..), Some(Scalar::Integer(ty)))
                if ty.is_signed() && !is_equality =>
            {
                return None;
            }
            (a, b, Some(Scalar::Integer(ty)))
                if let Some((a, b)) = a.exact(ty).zip(b.exact(ty)) =>
            {
                Some(ty.order(a, b))
            }
            (Float(a), Float(b), _) => a.partial_cmp(&b),
            (Constant::Wide(a), Constant::Wide(b), _) => a.compare(b),
            (Address(..), Integer(0), _) => Some(self.is_true(left).map(|_| Ordering::Greater)?),
            (Integer(0), Address(..), _) => Some(self.is_true(right).map(|_| Ordering::Less)?),
            (Address(a, _), Address(b, _), _) if is_equality && !self.is_same(a, b)? => None,
            _ => Some(self.distance(left, right)?.cmp(&0)),
        };
        Some(match relation {
            Relation::Equal => ordering == Some(Ordering::Equal),
            Relation::NotEqual => ordering != Some(Ordering::Equal),
            Relation::Less => ordering.is_some_and(Ordering::is_lt),
            Relation::LessEqual => ordering.is_some_and(Ordering::is_le),
            Relation::Greater => ordering.is_some_and(Ordering::is_gt),
            Relation::GreaterEqual => ordering.is_some_and(Ordering::is_ge),
        })
    }
}

fn displace(pointer: Constant, bytes: i64) -> Option<Constant> {
    match pointer {
        Constant::Integer(value) => Some(Constant::Integer(value.wrapping_add(bytes))),
        Constant::Address(base, offset) => {
            Some(Constant::Address(base, offset.wrapping_add(bytes)))
        }
        Constant::Integer128(_) | Constant::Float(_) | Constant::Wide(_) => None,
    }
}

/// The value of a `float` constant. A cast would make a signaling NaN quiet.
pub fn single(value: f64) -> f32 {
    if !value.is_nan() {
        return value as f32;
    }
    let (sign, fraction) = ((value.to_bits() >> 63) as u32, (value.to_bits() << 12 >> 41) as u32);
    f32::from_bits(sign << 31 | f32::INFINITY.to_bits() | fraction)
}

/// Rounding twice is harmless here: a `double` has more than twice the digits of a `float`.
fn round(value: f64, ty: Scalar) -> f64 {
    if ty == Scalar::Float { f64::from(value as f32) } else { value }
}

fn convert(value: Constant, from: Scalar, to: Scalar) -> Option<Constant> {
    if let Scalar::Integer(from) = from
        && let Some(value) = value.exact(from)
    {
        return Some(match (to, from.is_signed()) {
            (Scalar::Integer(to), _) => Constant::integer(value, to),
            (Scalar::Float, true) => Constant::Float((value as f32).into()),
            (Scalar::Float, false) => Constant::Float((value as u128 as f32).into()),
            (Scalar::Double, true) => Constant::Float(value as f64),
            (Scalar::Double, false) => Constant::Float(value as u128 as f64),
        });
    }
    Some(match (value, from, to) {
        (Constant::Float(value), _, Scalar::Integer(_)) => Wide::from_f64(value).narrow(to),
        (Constant::Float(value), ..) => Constant::Float(round(value, to)),
        (Constant::Address(..), Scalar::Integer(from), Scalar::Integer(to))
            if to.size() == from.size() =>
        {
            value
        }
        _ => return None,
    })
}

/// The operands are as `Integer::exact` gives them. The result is not wrapped.
fn integer_binary(op: BinaryOp, ty: Integer, left: i128, right: i128) -> Option<i128> {
    let (count, is_signed) = (right as u32 % ty.bits(), ty.is_signed());
    Some(match op {
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Subtract => left.wrapping_sub(right),
        BinaryOp::Multiply => left.wrapping_mul(right),
        BinaryOp::Divide | BinaryOp::Remainder if right == 0 => return None,
        BinaryOp::Divide if is_signed => left.wrapping_div(right),
        BinaryOp::Divide => (left as u128 / right as u128) as i128,
        BinaryOp::Remainder if is_signed => left.wrapping_rem(right),
        BinaryOp::Remainder => (left as u128 % right as u128) as i128,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        BinaryOp::ShiftLeft => left << count,
        BinaryOp::ShiftRight if is_signed => left >> count,
        BinaryOp::ShiftRight => (left as u128 >> count) as i128,
    })
}

fn float_binary(op: BinaryOp, left: f64, right: f64) -> Option<f64> {
    let result = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide => left / right,
        _ => return None,
    };
    // The sign of a NaN must not depend on the host.
    let given = [left, right].into_iter().find(|operand| operand.is_nan());
    Some(if result.is_nan() { given.unwrap_or(f64::NAN) } else { result })
}

fn apply(intrinsic: Intrinsic, operand: Constant, ty: Option<Scalar>) -> Option<Constant> {
    Some(match (intrinsic, operand, ty) {
        (Intrinsic::FloatAbs, Constant::Float(value), _) => Constant::Float(value.abs()),
        (Intrinsic::FloatAbs, Constant::Wide(value), _) => Constant::Wide(value.abs()),
        (Intrinsic::FloatBits, Constant::Wide(value), _) => {
            Constant::Integer(value.sign_and_exponent().into())
        }
        (Intrinsic::FloatBits, Constant::Float(value), Some(Scalar::Float)) => {
            Constant::Integer((single(value).to_bits() as i32).into())
        }
        (Intrinsic::FloatBits, Constant::Float(value), _) => {
            Constant::Integer(value.to_bits() as i64)
        }
        (Intrinsic::Bits(op), value, Some(Scalar::Integer(ty))) => {
            let (bits, spare) = (value.exact(ty)? as u128, 128 - ty.bits());
            let result = match op {
                BitOp::LeadingZeros => (bits.leading_zeros() - spare).into(),
                BitOp::TrailingZeros => bits.trailing_zeros().min(ty.bits()).into(),
                BitOp::CountOnes => bits.count_ones().into(),
                BitOp::SwapBytes => (bits.swap_bytes() >> spare) as i128,
            };
            Constant::integer(result, ty)
        }
        _ => return None,
    })
}
