//! The values of a script's expressions, by the rules of GNU ld.
//!
//! Inside an output section, a plain number counts from the start of that section, and arithmetic
//! between an address and a number works on the offset. Outside, every number is an address.

use super::layout::Pass;
use super::plan::OutputId;
use super::script::{Binary, Builtin, DOT, Expr, ExprKind, Name, Unary};
use super::symbols::Meaning;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub struct Value {
    /// For an address, all of it.
    pub bits: u64,
    pub base: Base,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Base {
    Number,
    Absolute,
    Section(OutputId),
}

impl Value {
    pub fn number(bits: u64) -> Value {
        Value { bits, base: Base::Number }
    }

    pub fn absolute(bits: u64) -> Value {
        Value { bits, base: Base::Absolute }
    }
}

/// A multiple that does not exist leaves `value` as it is.
pub fn align_up(value: u64, align: u64) -> u64 {
    value.checked_next_multiple_of(align).unwrap_or(value)
}

impl Pass<'_, '_> {
    /// The value as an assignment takes it.
    pub(super) fn address(&mut self, expr: &Expr) -> Value {
        match (self.value(expr), self.inside) {
            (Value { bits, base: Base::Number }, Some(id)) => Value {
                bits: self.layout.extents[id].address.wrapping_add(bits),
                base: Base::Section(id),
            },
            (value, _) => value,
        }
    }

    pub(super) fn number(&mut self, expr: &Expr) -> u64 {
        self.value(expr).bits
    }

    /// After an error, which may be gone in the next pass, it is zero.
    fn value(&mut self, expr: &Expr) -> Value {
        match &expr.kind {
            ExprKind::Number(bits) => Value::number(*bits),
            ExprKind::PageSize => Value::number(self.linker.settings.page_size),
            ExprKind::HeadersSize => {
                self.layout.loads_headers = true;
                Value::number(self.layout.headers_size)
            }
            ExprKind::Symbol(name) if name == DOT => self.at(self.dot),
            ExprKind::Symbol(name) => self.symbol(name, expr.span),
            ExprKind::Query(builtin, name) => self.query(*builtin, name),
            ExprKind::Unary(op, operand) => {
                let value = self.value(operand);
                self.unary(*op, value)
            }
            ExprKind::Binary(op, operands) => {
                let [left, right] = [self.value(&operands[0]), self.value(&operands[1])];
                self.binary(*op, left, right)
                    .unwrap_or_else(|| self.fault(expr.span, "division by zero".into()))
            }
            ExprKind::Conditional(operands) => {
                let chosen = if self.number(&operands[0]) != 0 { 1 } else { 2 };
                self.value(&operands[chosen])
            }
            ExprKind::Assert(condition, message) => match self.value(condition) {
                Value { bits: 0, .. } => {
                    self.fault(expr.span, format!("the assertion fails: {message}"))
                }
                value => value,
            },
        }
    }

    pub(super) fn fault(&mut self, span: Span, message: String) -> Value {
        self.error(span, message);
        Value::number(0)
    }

    /// An address near the location counter.
    fn at(&self, bits: u64) -> Value {
        Value { bits, base: self.inside.or(self.latest).map_or(Base::Absolute, Base::Section) }
    }

    fn symbol(&mut self, name: &str, span: Span) -> Value {
        let meaning = match self.linker.lookup(name.as_bytes()) {
            // Up to the script's own assignment, an object's definition holds.
            own @ Meaning::Scripted(id) if !self.is_assigned[id] => {
                self.linker.definition(name.as_bytes()).map_or(own, Meaning::Defined)
            }
            meaning => meaning,
        };
        match self.layout.value(self.linker, meaning, 0) {
            None => self.fault(span, format!("undefined symbol `{name}`")),
            Some(Value { bits, base: Base::Absolute }) => Value::number(bits),
            Some(value) => value,
        }
    }

    fn query(&mut self, builtin: Builtin, name: &Name) -> Value {
        let bytes = name.text.as_bytes();
        match builtin {
            Builtin::Defined => {
                let is_assigned = matches!(self.linker.lookup(bytes), Meaning::Scripted(id) if self.is_assigned[id]);
                Value::number((is_assigned || self.linker.definition(bytes).is_some()).into())
            }
            Builtin::Origin | Builtin::Length => {
                match self.region(name).map(|at| &self.layout.regions[at]) {
                    Some(region) if builtin == Builtin::Origin => Value::absolute(region.origin),
                    region => Value::number(region.map_or(0, |region| region.length)),
                }
            }
            _ => {
                let Some(&id) = self.plan.by_name.get(bytes) else {
                    return self
                        .fault(name.span, format!("there is no output section `{}`", name.text));
                };
                let extent = self.layout.extents[id];
                match builtin {
                    Builtin::Address => Value { bits: extent.address, base: Base::Section(id) },
                    Builtin::LoadAddress => Value::absolute(extent.load_address),
                    Builtin::Size => Value::number(extent.size),
                    _ => Value::number(extent.align),
                }
            }
        }
    }

    fn unary(&self, op: Unary, Value { bits, base }: Value) -> Value {
        match op {
            Unary::Negate => Value { bits: bits.wrapping_neg(), base },
            Unary::Complement => Value { bits: !bits, base },
            Unary::Not => Value::number((bits == 0).into()),
            Unary::Absolute => Value::absolute(bits),
            Unary::Log2Ceiling => {
                Value::number(bits.checked_next_power_of_two().map_or(64, u64::ilog2).into())
            }
            Unary::AlignDot => self.at(align_up(self.dot, bits)),
            Unary::NextPage => {
                self.at(align_up(self.dot, bits).wrapping_add(self.dot & bits.wrapping_sub(1)))
            }
        }
    }

    fn binary(&self, op: Binary, left: Value, right: Value) -> Option<Value> {
        let base = match (left.base, right.base) {
            (Base::Number, base) | (base, Base::Number) => base,
            (Base::Section(a), Base::Section(b))
                if a == b && !matches!(op, Binary::Max | Binary::Min) =>
            {
                Base::Number
            }
            _ if op == Binary::Subtract => Base::Number,
            _ => Base::Absolute,
        };
        let start = match base {
            Base::Section(id) if self.inside.is_some() => self.layout.extents[id].address,
            _ => 0,
        };
        let [a, b] =
            [left, right].map(|it| it.bits.wrapping_sub(if it.base == base { start } else { 0 }));
        let truth = |holds: bool| Some(Value::number(holds.into()));
        let bits = match op {
            Binary::Multiply => a.wrapping_mul(b),
            Binary::Divide => (b != 0).then(|| (a as i64).wrapping_div(b as i64))? as u64,
            Binary::Remainder => (b != 0).then(|| (a as i64).wrapping_rem(b as i64))? as u64,
            Binary::Add => a.wrapping_add(b),
            Binary::Subtract => a.wrapping_sub(b),
            Binary::ShiftLeft => a.wrapping_shl(b as u32),
            Binary::ShiftRight => a.wrapping_shr(b as u32),
            Binary::And => a & b,
            Binary::Xor => a ^ b,
            Binary::Or => a | b,
            Binary::Align => align_up(a, b),
            Binary::Max => a.max(b),
            Binary::Min => a.min(b),
            Binary::Less => return truth(a < b),
            Binary::LessEqual => return truth(a <= b),
            Binary::Greater => return truth(a > b),
            Binary::GreaterEqual => return truth(a >= b),
            Binary::Equal => return truth(a == b),
            Binary::NotEqual => return truth(a != b),
            Binary::Both => return truth(a != 0 && b != 0),
            Binary::Either => return truth(a != 0 || b != 0),
        };
        Some(Value { bits: bits.wrapping_add(start), base })
    }
}
