//! Calls of the library functions whose results are exact, and so the same on every host.

use super::{Constant, Evaluator, convert, displace};
use crate::front::tree::{Definition, ExprId, ExprKind, Linkage};
use crate::front::types::{Integer, Scalar, Ty};
use std::num::FpCategory;

/// A function that would read more bytes is left to run.
const LONGEST_TEXT: usize = 1 << 16;

impl Evaluator<'_> {
    pub(super) fn call(&mut self, callee: ExprId, args: &[ExprId], result: Ty) -> Option<Constant> {
        let program = self.program;
        let ExprKind::Address(function) = program.exprs[callee].kind else { return None };
        let ExprKind::Global(function) = program.exprs[function].kind else { return None };
        let (function, result) = (&program.globals[function], program.types.scalar(result)?);
        if (function.linkage, function.definition) != (Linkage::External, Definition::None) {
            return None;
        }
        let name = program.names.text(function.name?);
        let args = args.iter().map(|&arg| self.value(arg)).collect::<Option<Vec<_>>>()?;
        let value = match args[..] {
            [Constant::Float(x)] if let Some(class) = classify(name, x) => Constant::Integer(class),
            _ if function.library().is_none() => return None,
            [Constant::Address(..), ..] => self.string_function(name, &args)?,
            _ => numeric_function(name, &args)?,
        };
        convert(value, Scalar::Integer(Integer::Long), result)
    }

    /// At most `most` bytes at `pointer`. A string's end with its terminator.
    fn bytes(&mut self, pointer: Constant, most: i64, is_string: bool) -> Option<Vec<u8>> {
        let Constant::Address(base, offset) = pointer else { return None };
        let (mut bytes, offset) = (Vec::new(), u64::try_from(offset).ok()?);
        while (bytes.len() as u64) < most as u64 && !(is_string && bytes.last() == Some(&0)) {
            let start = offset.checked_add(bytes.len() as u64)?.checked_mul(8)?;
            let byte = self.read_bits(base, start, 8, Scalar::Integer(Integer::UChar));
            let Some(Constant::Integer(byte)) = byte.filter(|_| bytes.len() < LONGEST_TEXT) else {
                return None;
            };
            bytes.push(byte as u8);
        }
        Some(bytes)
    }

    fn string_function(&mut self, name: &str, args: &[Constant]) -> Option<Constant> {
        use Constant::Integer;
        let mut text = |pointer| self.bytes(pointer, i64::MAX, true);
        let found =
            |at: Option<usize>| at.map_or(Some(Integer(0)), |at| displace(args[0], at as i64));
        match (name, args) {
            ("strlen", &[a]) => Some(Integer(text(a)?.len() as i64 - 1)),
            ("strcmp", &[a, b]) => Some(Integer(text(a)?.cmp(&text(b)?) as i64)),
            ("strchr", &[a, Integer(c)]) => found(text(a)?.iter().position(|&own| own == c as u8)),
            ("strrchr", &[a, Integer(c)]) => {
                found(text(a)?.iter().rposition(|&own| own == c as u8))
            }
            ("strstr", &[a, b]) => found(memchr::memmem::find(&text(a)?, text(b)?.split_last()?.1)),
            ("strspn" | "strcspn", &[a, b]) => {
                let (text, set) = (text(a)?, text(b)?);
                let ends = |byte: &u8| *byte == 0 || set.contains(byte) == (name == "strcspn");
                Some(Integer(text.iter().position(ends)? as i64))
            }
            ("strncmp" | "memcmp", &[a, b, Integer(most)]) => {
                let [a, b] = [a, b].map(|pointer| self.bytes(pointer, most, name == "strncmp"));
                Some(Integer(a?.cmp(&b?) as i64))
            }
            ("memchr", &[a, Integer(c), Integer(most)]) => {
                found(self.bytes(a, most, false)?.iter().position(|&own| own == c as u8))
            }
            _ => None,
        }
    }
}

/// The functions that glibc's classifying macros call, with glibc's results.
fn classify(name: &str, x: f64) -> Option<i64> {
    let class = if name.ends_with("fyf") { (x as f32).classify() } else { x.classify() };
    Some(match name.strip_prefix("__").unwrap_or(name) {
        "isnan" | "isnanf" => x.is_nan().into(),
        "isinf" | "isinff" => {
            if x.is_infinite() {
                x.signum() as i64
            } else {
                0
            }
        }
        "finite" | "finitef" if name.starts_with("__") => x.is_finite().into(),
        "fpclassify" | "fpclassifyf" if name.starts_with("__") => match class {
            FpCategory::Nan => 0,
            FpCategory::Infinite => 1,
            FpCategory::Zero => 2,
            FpCategory::Subnormal => 3,
            FpCategory::Normal => 4,
        },
        _ => return None,
    })
}

/// A `float` function is computed in `double`, which is exact enough to be rounded again.
fn numeric_function(name: &str, args: &[Constant]) -> Option<Constant> {
    use Constant::{Float, Integer};
    Some(Float(match (name.strip_suffix('f').unwrap_or(name), args) {
        ("abs" | "labs" | "llabs", &[Integer(n)]) => return Some(Integer(n.wrapping_abs())),
        ("isdigit", &[Integer(c)]) => return Some(Integer((48..58).contains(&c).into())),
        ("lround" | "llround", &[Float(x)]) if x.abs() < 9e18 => {
            return Some(Integer(x.round() as i64));
        }
        ("fabs", &[Float(x)]) => x.abs(),
        ("copysign", &[Float(x), Float(y)]) => x.copysign(y),
        ("sqrt", &[Float(x)]) if x >= 0.0 => x.sqrt(),
        ("floor", &[Float(x)]) => x.floor(),
        ("ceil", &[Float(x)]) => x.ceil(),
        ("trunc", &[Float(x)]) => x.trunc(),
        ("round", &[Float(x)]) => x.round(),
        ("fmin", &[Float(x), Float(y)]) => {
            if y < x || x.is_nan() {
                y
            } else {
                x
            }
        }
        ("fmax", &[Float(x), Float(y)]) => {
            if y > x || x.is_nan() {
                y
            } else {
                x
            }
        }
        ("fmod", &[Float(x), Float(y)]) if x.is_finite() && y.abs() > 0.0 => x % y,
        ("fma", &[Float(x), Float(y), Float(z)]) => {
            Some(x.mul_add(y, z)).filter(|it| it.is_finite())?
        }
        ("ldexp" | "scalbn", &[Float(x), Integer(n)]) => x * exact_power(2.0, n as f64)?,
        ("exp2", &[Float(n)]) => exact_power(2.0, n)?,
        ("pow", &[Float(x), Float(n)]) => exact_power(x, n)?,
        _ => return None,
    }))
}

/// `base` to a whole power, if no step but the last is rounded.
fn exact_power(base: f64, exponent: f64) -> Option<f64> {
    if exponent.fract() != 0.0 || exponent.abs() > 1024.0 {
        return None;
    }
    let power = (0..exponent.abs() as u32).try_fold(1.0f64, |power, _| {
        Some(power * base).filter(|&next| next.is_normal() && power.mul_add(base, -next) == 0.0)
    })?;
    Some(if exponent < 0.0 { 1.0 / power } else { power })
}
