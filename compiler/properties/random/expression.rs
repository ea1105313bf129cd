//! Random values. Whatever could be undefined or unspecified is guarded.

use super::{Generator, emit, position, temp};
use crate::ir::Type;

const INTEGER_CONDITIONS: [&str; 10] =
    ["eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"];
const FLOAT_CONDITIONS: [&str; 6] = ["feq", "fne", "flt", "fle", "fgt", "fge"];

pub fn name(ty: Type) -> &'static str {
    match ty {
        Type::I32 => "i32",
        Type::I64 => "i64",
        Type::F32 => "f32",
        Type::F64 => "f64",
        Type::I128 | Type::V128 => unreachable!("no random value is wide"),
    }
}

pub fn constant(ty: Type, bits: i64) -> String {
    format!("{}{}", if ty.is_float() { "bits " } else { "" }, ty.normalize(bits))
}

/// The bits of the values at which arithmetic, conversions and immediates change their ways.
pub fn edge_values(ty: Type) -> Vec<i64> {
    let narrow = [0, 1, -1, 2, 3, 7, -8, 31, 32, 128, 255, 2047, 2048, -2049, 65535, 0x1234_5678];
    let integers = narrow.into_iter().chain([i32::MAX, i32::MIN].map(i64::from));
    let floats = [0.0, -0.0, 1.0, -1.0, 2.0, 0.1, -2.5, f64::INFINITY, -f64::INFINITY, f64::NAN];
    let floats = floats.into_iter().chain([31, 32, 63].map(|power| 2_f64.powi(power)));
    match ty {
        Type::I32 => integers.collect(),
        Type::I64 => {
            // Rounding the last to a single by way of a double goes wrong.
            let wide = [63, 64, 1 << 31, 0xffff_ffff, i64::MAX, i64::MIN, 0x4000_0040_0000_0001];
            integers.chain(wide).collect()
        }
        Type::F32 => {
            let singles = floats.map(|value| value as f32).chain([f32::MAX, f32::from_bits(1)]);
            singles.map(|value| ty.normalize(value.to_bits().into())).collect()
        }
        Type::F64 => floats
            .chain([f64::MAX, f64::from_bits(1)])
            .map(|value| value.to_bits() as i64)
            .collect(),
        Type::I128 | Type::V128 => unreachable!("no random value is wide"),
    }
}

impl Generator<'_> {
    pub fn literal(&mut self, ty: Type) -> String {
        if self.chance(20) {
            return constant(ty, self.pick(&edge_values(ty)));
        }
        if ty.is_float() {
            return format!(
                "{:?}",
                f64::from(self.rng.i32(-40..40)) / self.pick(&[1.0, 4.0, 10.0])
            );
        }
        let power = 1_i64 << self.rng.u32(..ty.bits());
        let bits = match self.rng.u32(..8) {
            0 => self.rng.i64(..),
            1 => power,
            2 => power.wrapping_sub(1),
            3 => self.pick(&[0, 1, -1, 8, 16, 24, 0xff, 0xffff]),
            _ => self.rng.i64(-6..20),
        };
        constant(ty, bits)
    }

    /// A variable of the pool, which may be assigned.
    pub fn variable(&mut self, ty: Type) -> String {
        let index = self.rng.usize(..self.scope.pool[position(ty)]);
        format!("%{}_{index}", name(ty))
    }

    pub fn operand(&mut self, ty: Type) -> String {
        match self.counter() {
            _ if self.chance(self.style.constants) => self.literal(ty),
            Some(counter) if counter.ty == ty && self.chance(40) => counter.name,
            _ => self.variable(ty),
        }
    }

    pub fn value(&mut self, ty: Type) -> String {
        let depth = self.rng.u32(..=self.style.depth);
        self.expression(ty, depth)
    }

    fn expression(&mut self, ty: Type, depth: u32) -> String {
        if depth == 0 {
            return self.operand(ty);
        }
        match self.rng.u32(..20) {
            0..=2 => self.load(ty),
            3..=4 => self.repeated(ty),
            5 => {
                let test = self.test_of_depth(depth - 1);
                let (yes, no) = (self.expression(ty, depth - 1), self.operand(ty));
                temp!(self, "select.{} {test}, {yes}, {no}", name(ty))
            }
            _ if ty.is_float() => self.float_operation(ty, depth - 1),
            6..=8 => self.integer_conversion(ty, depth - 1),
            _ => self.integer_operation(ty, depth - 1),
        }
    }

    /// An operation on variables of the pool, likely one that the function has elsewhere too.
    fn repeated(&mut self, ty: Type) -> String {
        if self.scope.repeated[position(ty)].is_empty() || self.chance(20) {
            let ops = if ty.is_float() { ["fadd", "fmul", "fsub"] } else { ["add", "mul", "xor"] };
            let (op, lhs, rhs) = (self.pick(&ops), self.variable(ty), self.variable(ty));
            self.scope.repeated[position(ty)].push(format!("{op}.{} {lhs}, {rhs}", name(ty)));
        }
        let known = self.scope.repeated[position(ty)].clone();
        temp!(self, "{}", self.pick(&known))
    }

    fn integer_operation(&mut self, ty: Type, depth: u32) -> String {
        let (t, bits) = (name(ty), ty.bits());
        let lhs = self.expression(ty, depth);
        let depth = self.rng.u32(..=depth);
        let rhs = if self.chance(4) { lhs.clone() } else { self.expression(ty, depth) };
        match self.rng.u32(..24) {
            0..=1 => self.division(ty, &lhs, &rhs),
            2 => {
                let op = self.pick(&["extend8", "extend16", "extend16", "popcount", "bswap"]);
                temp!(self, "{op}.{t} {lhs}")
            }
            3 if self.chance(30) => {
                let bit = constant(ty, 1 << self.rng.u32(..bits));
                let nonzero = temp!(self, "or.{t} {lhs}, {bit}");
                temp!(self, "{}.{t} {nonzero}", self.pick(&["clz", "ctz"]))
            }
            3 if ty == Type::I64 && self.chance(30) => {
                temp!(self, "{}.i64 {lhs}, {rhs}", self.pick(&["smulh", "umulh"]))
            }
            3 => {
                let count = self.rng.u32(1..bits);
                let high = temp!(self, "shl.{t} {lhs}, {count}");
                let low = temp!(self, "ushr.{t} {lhs}, {}", bits - count);
                temp!(self, "{}.{t} {high}, {low}", self.pick(&["or", "xor", "add"]))
            }
            4..=5 => {
                let lhs = temp!(self, "extend16.{t} {lhs}");
                let rhs = temp!(self, "and.{t} {rhs}, 15");
                let op = self.pick(&["add", "sub", "mul", "shl"]);
                temp!(self, "{op}.{t} {lhs}, {rhs} no_overflow")
            }
            6..=9 => {
                let count = if self.chance(70) { self.rng.u32(..bits).to_string() } else { rhs };
                temp!(self, "{}.{t} {lhs}, {count}", self.pick(&["shl", "ushr", "sshr", "rotl"]))
            }
            _ => {
                let op = self.pick(&["add", "add", "sub", "sub", "mul", "and", "or", "xor"]);
                temp!(self, "{op}.{t} {lhs}, {rhs}")
            }
        }
    }

    fn division(&mut self, ty: Type, lhs: &str, rhs: &str) -> String {
        let (t, op) = (name(ty), self.pick(&["sdiv", "udiv", "srem", "urem"]));
        if self.chance(50) {
            let divisor = Some(self.literal(ty)).filter(|text| text != "0" && text != "-1");
            return temp!(self, "{op}.{t} {lhs}, {}", divisor.as_deref().unwrap_or("10"));
        }
        let result = temp!(self, "copy.{t} {lhs}");
        let successor = temp!(self, "add.{t} {rhs}, 1");
        self.only_if(&format!("ugt.{t} {successor}, 1"), |this| {
            emit!(this, "{result} = {op}.{t} {lhs}, {rhs}");
        });
        result
    }

    fn integer_conversion(&mut self, to: Type, depth: u32) -> String {
        if self.chance(self.style.floats) {
            let from = self.float_type();
            let value = self.expression(from, depth);
            return self.float_to_integer(from, to, &value);
        }
        let narrow = match to {
            _ if self.chance(35) => temp!(self, "{}", self.test_of_depth(depth)),
            Type::I32 => temp!(self, "trunc.i64 {} -> i32", self.expression(Type::I64, depth)),
            _ => self.expression(Type::I32, depth),
        };
        if to == Type::I32 { narrow } else { self.widen(&narrow) }
    }

    pub fn widen(&mut self, value: &str) -> String {
        temp!(self, "{}.i32 {value} -> i64", self.pick(&["sext", "zext"]))
    }

    fn float_to_integer(&mut self, from: Type, to: Type, value: &str) -> String {
        let (f, t) = (name(from), name(to));
        if from.bits() == to.bits() && self.chance(30) {
            return temp!(self, "bitcast.{f} {} -> {t}", self.without_nan(from, value));
        }
        let size = temp!(self, "fabs.{f} {value}");
        let (op, value, bits) =
            self.pick(&[("ftos", value, to.bits() - 1), ("ftou", &size, to.bits())]);
        let limit = 2_f64.powi(bits as i32);
        let small = temp!(self, "select.{f} flt.{f} {size}, {limit:?}, {value}, 7.5");
        temp!(self, "{op}.{f} {small} -> {t}")
    }

    /// The bits of a NaN differ between machines, so they must never be seen.
    pub fn without_nan(&mut self, ty: Type, value: &str) -> String {
        let t = name(ty);
        temp!(self, "select.{t} feq.{t} {value}, {value}, {value}, 1234.5")
    }

    fn float_operation(&mut self, ty: Type, depth: u32) -> String {
        let t = name(ty);
        let (from, op) = match self.rng.u32(..12) {
            0..=1 => (self.integer_type(), self.pick(&["stof", "utof"])),
            2 => (if ty == Type::F32 { Type::F64 } else { Type::F32 }, "ftof"),
            3 => (if ty == Type::F32 { Type::I32 } else { Type::I64 }, "bitcast"),
            4..=5 => {
                let op = self.pick(&["fneg", "fneg", "fabs", "fsqrt"]);
                return temp!(self, "{op}.{t} {}", self.expression(ty, depth));
            }
            _ => {
                let (lhs, rhs) = (self.expression(ty, depth), self.operand(ty));
                let op = self.pick(&["fadd", "fsub", "fmul", "fdiv"]);
                return temp!(self, "{op}.{t} {lhs}, {rhs}");
            }
        };
        temp!(self, "{op}.{} {} -> {t}", name(from), self.expression(from, depth))
    }

    pub fn test(&mut self) -> String {
        let depth = self.rng.u32(..=self.style.depth.min(2));
        self.test_of_depth(depth)
    }

    fn test_of_depth(&mut self, depth: u32) -> String {
        let ty = self.any_type();
        let lhs = if depth == 0 { self.variable(ty) } else { self.expression(ty, depth) };
        let rhs = if self.chance(20) { "0".to_owned() } else { self.operand(ty) };
        let conditions = if ty.is_float() { &FLOAT_CONDITIONS[..] } else { &INTEGER_CONDITIONS };
        format!("{}.{} {lhs}, {rhs}", self.pick(conditions), name(ty))
    }

    /// Mixes a value into the variable `%hash`.
    pub fn hash(&mut self, ty: Type, value: &str) {
        let wide = match ty {
            Type::I32 => self.widen(value),
            Type::I64 => value.to_owned(),
            Type::F32 => {
                let bits = temp!(self, "bitcast.f32 {} -> i32", self.without_nan(ty, value));
                self.widen(&bits)
            }
            Type::F64 => temp!(self, "bitcast.f64 {} -> i64", self.without_nan(ty, value)),
            Type::I128 | Type::V128 => unreachable!("no random value is wide"),
        };
        emit!(self, "%hash = mul.i64 %hash, 1000003");
        emit!(self, "%hash = add.i64 %hash, {wide}");
    }
}
