//! Expressions, with the operators and the precedence of GNU as.
//!
//! A value is `plus - minus + offset`. An operation whose result has no such form yet becomes a
//! nameless symbol, which is evaluated when more is known.

use super::assembler::Assembler;
use super::cursor::{Cursor, integer};
use super::symbols::{Definition, SymbolId};
use super::{Parsed, limits};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    pub plus: Option<SymbolId>,
    pub minus: Option<SymbolId>,
    pub offset: i64,
}

impl From<i64> for Value {
    fn from(offset: i64) -> Self {
        Value { plus: None, minus: None, offset }
    }
}

impl From<SymbolId> for Value {
    fn from(symbol: SymbolId) -> Self {
        Value { plus: Some(symbol), minus: None, offset: 0 }
    }
}

impl Value {
    #[inline]
    pub fn constant(self) -> Option<i64> {
        (self.plus.is_none() && self.minus.is_none()).then_some(self.offset)
    }

    pub fn displaced(self, distance: i64) -> Value {
        Value { offset: self.offset.wrapping_add(distance), ..self }
    }

    fn negated(self) -> Value {
        Value { plus: self.minus, minus: self.plus, offset: self.offset.wrapping_neg() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Or,
    OrNot,
    And,
    Xor,
    Add,
    Subtract,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Both,
    Either,
}

impl Operator {
    /// The operator that `text` starts with, its length and its precedence.
    #[inline]
    fn at(text: &[u8]) -> Option<(Operator, usize, u8)> {
        use Operator::*;
        Some(match text {
            [b'|', b'|', ..] => (Either, 2, 1),
            [b'&', b'&', ..] => (Both, 2, 2),
            [b'<', b'<', ..] => (ShiftLeft, 2, 6),
            [b'>', b'>', ..] => (ShiftRight, 2, 6),
            [b'=', b'=', ..] => (Equal, 2, 3),
            [b'!', b'=', ..] | [b'<', b'>', ..] => (NotEqual, 2, 3),
            [b'<', b'=', ..] => (LessOrEqual, 2, 3),
            [b'>', b'=', ..] => (GreaterOrEqual, 2, 3),
            [b'<', ..] => (Less, 1, 3),
            [b'>', ..] => (Greater, 1, 3),
            [b'+', ..] => (Add, 1, 4),
            [b'-', ..] => (Subtract, 1, 4),
            [b'|', ..] => (Or, 1, 5),
            [b'!', ..] => (OrNot, 1, 5),
            [b'&', ..] => (And, 1, 5),
            [b'^', ..] => (Xor, 1, 5),
            [b'*', ..] => (Multiply, 1, 6),
            [b'/', ..] => (Divide, 1, 6),
            [b'%', ..] => (Remainder, 1, 6),
            _ => return None,
        })
    }

    fn compares(self) -> bool {
        use Operator::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    fn fold(self, lhs: i64, rhs: i64) -> Parsed<i64> {
        use Operator::*;
        let truth = |holds: bool| -i64::from(holds);
        let count = u32::try_from(rhs).unwrap_or(u32::MAX);
        Ok(match self {
            Divide | Remainder if rhs == 0 => return Err("this divides by zero".into()),
            Multiply => lhs.wrapping_mul(rhs),
            Divide => lhs.wrapping_div(rhs),
            Remainder => lhs.wrapping_rem(rhs),
            ShiftLeft => lhs.unbounded_shl(count),
            ShiftRight => (lhs as u64).unbounded_shr(count) as i64,
            Or => lhs | rhs,
            OrNot => lhs | !rhs,
            And => lhs & rhs,
            Xor => lhs ^ rhs,
            Add => lhs.wrapping_add(rhs),
            Subtract => lhs.wrapping_sub(rhs),
            Equal => truth(lhs == rhs),
            NotEqual => truth(lhs != rhs),
            Less => truth(lhs < rhs),
            LessOrEqual => truth(lhs <= rhs),
            Greater => truth(lhs > rhs),
            GreaterOrEqual => truth(lhs >= rhs),
            Both => (lhs != 0 && rhs != 0).into(),
            Either => (lhs != 0 || rhs != 0).into(),
        })
    }
}

impl Assembler<'_> {
    /// An expression that may have one `@` modifier, as in `name@PLT`.
    pub fn modified<'t>(&mut self, cursor: &mut Cursor<'t>) -> Parsed<(Value, Option<&'t str>)> {
        let mut modifier = None;
        let value = self.binary(cursor, &mut modifier, 0, 0)?;
        Ok((self.known(value).map_or(value, Value::from), modifier))
    }

    pub fn expression(&mut self, cursor: &mut Cursor) -> Parsed<Value> {
        match self.modified(cursor)? {
            (value, None) => Ok(value),
            (_, Some(modifier)) => Err(format!("`@{modifier}` cannot be used here")),
        }
    }

    /// An expression whose value is known where it stands.
    pub fn constant(&mut self, cursor: &mut Cursor) -> Parsed<i64> {
        let value = self.expression(cursor)?;
        value.constant().map_or_else(|| self.number(value), Ok)
    }

    pub fn constant_in(&mut self, cursor: &mut Cursor, low: i64, high: i64) -> Parsed<i64> {
        within(self.constant(cursor)?, low, high)
    }

    /// The constant after the next comma, unless that is left out.
    pub fn optional_constant(&mut self, cursor: &mut Cursor) -> Parsed<Option<i64>> {
        if !cursor.eat(b',') || matches!(cursor.peek(), None | Some(b',')) {
            return Ok(None);
        }
        self.constant(cursor).map(Some)
    }

    fn binary<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
        modifier: &mut Option<&'t str>,
        above: u8,
        depth: u32,
    ) -> Parsed<Value> {
        let mut lhs = self.unary(cursor, modifier, depth)?;
        if modifier.is_none() && cursor.eat(b'@') {
            *modifier = Some(cursor.word());
        }
        while let Some((operator, length, precedence)) = Operator::at(cursor.rest())
            && precedence > above
        {
            cursor.take(length);
            let rhs = self.binary(cursor, modifier, precedence, depth + 1)?;
            lhs = self.operate(operator, lhs, rhs)?;
        }
        Ok(lhs)
    }

    fn unary<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
        modifier: &mut Option<&'t str>,
        depth: u32,
    ) -> Parsed<Value> {
        if depth > limits::EXPRESSION_DEPTH {
            return Err(format!("this nests over {} deep", limits::EXPRESSION_DEPTH));
        }
        match cursor.peek() {
            Some(b'0'..=b'9') => self.numeral(cursor.word()),
            Some(b'\'') => Ok(i64::from(cursor.character()).into()),
            Some(open @ (b'(' | b'[')) => {
                cursor.take(1);
                let value = self.binary(cursor, modifier, 0, depth + 1)?;
                cursor.expect(if open == b'(' { b')' } else { b']' }).map(|()| value)
            }
            Some(sign @ (b'+' | b'-' | b'~' | b'!')) => {
                cursor.take(1);
                let operand = self.unary(cursor, modifier, depth + 1)?;
                match sign {
                    b'+' => Ok(operand),
                    b'-' => Ok(operand.negated()),
                    b'~' => Ok(operand.negated().displaced(-1)),
                    _ => self.operate(Operator::Equal, operand, 0.into()).map(Value::negated),
                }
            }
            _ => match &*cursor.name().map_err(|_| cursor.expected("an expression"))? {
                "." => Ok(self.here().into()),
                name => self.mention(name, depth),
            },
        }
    }

    fn mention(&mut self, name: &str, depth: u32) -> Parsed<Value> {
        let id = self.symbols.named(name, self.span);
        self.symbols[id].is_mentioned = true;
        match &self.symbols[id].definition {
            Definition::Equated(value) if value.constant().is_some() => Ok(*value),
            Definition::Text(text) => {
                let text = text.clone();
                self.spend(1, text.len())?;
                let (mut cursor, mut modifier) = (Cursor::new(&text), None);
                let value = self.binary(&mut cursor, &mut modifier, 0, depth + 1)?;
                cursor.end()?;
                modifier.map_or(Ok(value), |it| Err(format!("`@{it}` cannot be used in `{name}`")))
            }
            _ => Ok(id.into()),
        }
    }

    /// A number, or a numeric label such as `1f`.
    fn numeral(&mut self, word: &str) -> Parsed<Value> {
        if let Some(number) = word.strip_suffix(['b', 'f']).and_then(|it| it.parse().ok()) {
            return self.symbols.numeric(number, word.ends_with('f'), self.span).map(Value::from);
        }
        let number = integer(word).ok_or_else(|| format!("`{word}` is not an integer"))?;
        let number = u64::try_from(number).map_err(|_| format!("`{word}` has over 64 bits"))?;
        Ok((number as i64).into())
    }

    fn operate(&mut self, operator: Operator, lhs: Value, rhs: Value) -> Parsed<Value> {
        if let Some(value) = self.combine(operator, lhs, rhs)? {
            return Ok(value);
        }
        let operation = Definition::Operation(Box::new((operator, lhs, rhs)));
        Ok(self.symbols.nameless(operation, self.span).into())
    }

    /// `None` if the result is no value, as far as is known.
    fn combine(&self, operator: Operator, lhs: Value, rhs: Value) -> Parsed<Option<Value>> {
        Ok(match (operator, lhs.constant().zip(rhs.constant())) {
            (_, Some((lhs, rhs))) => Some(operator.fold(lhs, rhs)?.into()),
            (Operator::Add, _) => self.sum(lhs, rhs),
            (Operator::Subtract, _) => self.sum(lhs, rhs.negated()),
            _ if operator.compares() => {
                match self.sum(lhs, rhs.negated()).and_then(Value::constant) {
                    Some(difference) => Some(operator.fold(difference, 0)?.into()),
                    None => None,
                }
            }
            _ => None,
        })
    }

    /// Adds, and cancels the symbols whose distance is known.
    fn sum(&self, lhs: Value, rhs: Value) -> Option<Value> {
        let (mut added, mut taken) = ([lhs.plus, rhs.plus], [lhs.minus, rhs.minus]);
        let mut offset = lhs.offset.wrapping_add(rhs.offset);
        for plus in &mut added {
            for minus in &mut taken {
                if let Some(distance) =
                    plus.zip(*minus).and_then(|(to, from)| self.distance(from, to))
                {
                    (*plus, *minus, offset) = (None, None, offset.wrapping_add(distance));
                }
            }
        }
        let only = |[first, second]: [Option<SymbolId>; 2]| {
            first.and(second).is_none().then_some(first.or(second))
        };
        Some(Value { plus: only(added)?, minus: only(taken)?, offset })
    }

    pub fn distance(&self, from: SymbolId, to: SymbolId) -> Option<i64> {
        match (&self.symbols[from].definition, &self.symbols[to].definition) {
            (&Definition::Label(from), &Definition::Label(to)) => self.sections.distance(from, to),
            _ => (from == to).then_some(0),
        }
    }

    #[inline]
    pub fn known(&self, value: Value) -> Option<i64> {
        value.constant().or_else(|| self.evaluate(value).ok()?.constant())
    }

    /// Fails for a value that depends on an address or on an undefined symbol.
    pub fn number(&self, value: Value) -> Parsed<i64> {
        let value = self.evaluate(value)?;
        value.constant().ok_or_else(|| {
            let mut symbols = value.plus.into_iter().chain(value.minus).map(|id| &self.symbols[id]);
            match symbols.find(|it| matches!(it.definition, Definition::Undefined)) {
                Some(symbol) => format!("a constant is needed here, but {symbol} is not defined"),
                None => "a constant is needed here, but this depends on an address".into(),
            }
        })
    }

    /// The value in terms of labels and of symbols that the linker defines.
    pub fn evaluate(&self, value: Value) -> Parsed<Value> {
        self.substitute(value, 0, &mut 0)
    }

    fn substitute(&self, value: Value, depth: u32, steps: &mut u32) -> Parsed<Value> {
        const TOO_COMPLEX: &str = "no relocation can express this value";
        *steps += 1;
        if depth > limits::EXPRESSION_DEPTH || *steps > limits::EVALUATION_STEPS {
            return Err("this value is defined by itself, or through too many symbols".into());
        }
        let mut expand = |id: Option<SymbolId>| match id.map(|id| &self.symbols[id].definition) {
            Some(&Definition::Equated(value)) => self.substitute(value, depth + 1, steps),
            Some(Definition::Operation(operation)) => {
                let lhs = self.substitute(operation.1, depth + 1, steps)?;
                let rhs = self.substitute(operation.2, depth + 1, steps)?;
                self.combine(operation.0, lhs, rhs)?.ok_or_else(|| {
                    self.number(lhs).and(self.number(rhs)).err().unwrap_or(TOO_COMPLEX.into())
                })
            }
            _ => Ok(Value { plus: id, minus: None, offset: 0 }),
        };
        let plus = expand(value.plus)?.displaced(value.offset);
        if value.minus.is_none() {
            return Ok(plus);
        }
        self.sum(plus, expand(value.minus)?.negated()).ok_or_else(|| TOO_COMPLEX.into())
    }
}

pub fn within(value: i64, low: i64, high: i64) -> Parsed<i64> {
    match (low..=high).contains(&value) {
        true => Ok(value),
        false => Err(format!("{value} is not in the range from {low} to {high}")),
    }
}

/// Whether a signed number of `bits` bits holds `value`.
#[inline]
pub fn fits_signed(value: i64, bits: u32) -> bool {
    bits >= 64 || matches!(value >> (bits - 1), -1 | 0)
}

/// Whether the bits of `value` above the first `bits` are all alike, so that `~0x80` is a byte.
#[inline]
pub fn fits(value: i64, bits: u32) -> bool {
    fits_signed(value, bits + 1)
}
