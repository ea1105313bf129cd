//! Each pure operation, at all pairs of edge values, gives one result: folded by the optimizer,
//! simplified around one constant, interpreted, and computed by both processors.

use std::fmt::Write;

use super::host::{Strict, code_options, execute, interpret};
use super::programs::optimized;
use super::random::{constant, edge_values, name};
use super::{ARCHES, Verdict, guarded};
use crate::ir::text::parse_for_test;
use crate::ir::{Level, Module, Op, Type};
use crate::opt;

/// An operation, and all the operands at which its result is specified.
struct Table {
    op: &'static str,
    from: Type,
    to: Type,
    shape: Pattern,
    rows: Vec<Vec<i64>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Pattern {
    Unary,
    Binary,
    Conversion,
}

fn as_float(ty: Type, bits: i64) -> f64 {
    if ty == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) }
}

fn is_specified(op: &str, from: Type, to: Type, operands: &[i64]) -> bool {
    let (whole, half) = (as_float(from, operands[0]).trunc(), 2_f64.powi(to.bits() as i32 - 1));
    match op {
        "sdiv" | "srem" => operands[1] != 0 && operands != [-1 << (from.bits() - 1), -1],
        "udiv" | "urem" => operands[1] != 0,
        "clz" | "ctz" => operands[0] != 0,
        "ftos" => (-half..half).contains(&whole),
        "ftou" => (0.0..2.0 * half).contains(&whole),
        _ => true,
    }
}

fn tables() -> Vec<Table> {
    use Type::*;
    let mut tables = Vec::new();
    let mut add = |ops: &'static str, shape, from, to| {
        let values = edge_values(from);
        let rows: Vec<Vec<i64>> = match shape {
            Pattern::Binary => {
                values.iter().flat_map(|&a| values.iter().map(move |&b| vec![a, b])).collect()
            }
            _ => values.iter().map(|&value| vec![value]).collect(),
        };
        for op in ops.split(' ') {
            let rows = rows.iter().filter(|row| is_specified(op, from, to, row)).cloned().collect();
            tables.push(Table { op, from, to, shape, rows });
        }
    };
    for integer in [I32, I64] {
        add("extend8 extend16 clz ctz popcount bswap", Pattern::Unary, integer, integer);
        add("add sub mul sdiv udiv srem urem", Pattern::Binary, integer, integer);
        add("and or xor shl ushr sshr rotl", Pattern::Binary, integer, integer);
        add("eq ne slt sle sgt sge ult ule ugt uge", Pattern::Binary, integer, I32);
        for float in [F32, F64] {
            add("stof utof", Pattern::Conversion, integer, float);
            add("ftos ftou", Pattern::Conversion, float, integer);
        }
    }
    for (float, other, integer) in [(F32, F64, I32), (F64, F32, I64)] {
        add("fneg fabs fsqrt", Pattern::Unary, float, float);
        add("fadd fsub fmul fdiv", Pattern::Binary, float, float);
        add("feq fne flt fle fgt fge", Pattern::Binary, float, I32);
        add("ftof", Pattern::Conversion, float, other);
        add("bitcast", Pattern::Conversion, float, integer);
        add("bitcast", Pattern::Conversion, integer, float);
    }
    add("smulh umulh", Pattern::Binary, I64, I64);
    add("sext zext", Pattern::Conversion, I32, I64);
    add("trunc", Pattern::Conversion, I64, I32);
    tables
}

impl Table {
    /// `known` says which operands are constants; the others are read from memory.
    fn function(&self, index: usize, known: [bool; 2]) -> String {
        let (from, to, values) = (name(self.from), name(self.to), edge_values(self.from));
        let data: String = values.iter().map(|value| format!(" {value}")).collect();
        let mut text =
            format!("data @in{index} {{ i64{data} }}\nfunction @f{index}() no_inline {{\n");
        for (at, row) in self.rows.iter().enumerate() {
            let mut operands = Vec::new();
            for (side, &value) in row.iter().enumerate() {
                let offset = 8 * values.iter().position(|&other| other == value).unwrap();
                let var = format!("%{at}.{side}");
                if !known[side] {
                    _ = writeln!(text, "{var} = load.{from} [@in{index}, {offset}] volatile");
                }
                operands.push(if known[side] { constant(self.from, value) } else { var });
            }
            let arrow =
                if self.shape == Pattern::Conversion { format!(" -> {to}") } else { String::new() };
            _ = writeln!(text, "%{at} = {}.{from} {}{arrow}", self.op, operands.join(", "));
            _ = writeln!(text, "store.{to} [@out, {}], %{at} volatile", 8 * at);
        }
        text + "return\n}\n"
    }

    /// All NaNs count as the same.
    fn canonical(&self, bits: i64) -> Option<i64> {
        let is_nan = self.to.is_float() && as_float(self.to, bits).is_nan();
        (!is_nan).then_some(self.to.normalize(bits))
    }
}

const REPORT_ALL: &str = "
declare function @report
data @out { zero 8000 }
function @report_all(%size: i64) no_inline {
    %offset = copy.i64 0
    jump again
again:
    %address = ptradd.i64 @out, %offset
    %value = load.i64 [%address]
    call @report(i64 %value)
    %offset = add.i64 %offset, 8
    branch ult.i64 %offset, %size, again, done
done:
    return
}
";

fn program(tables: &[Table], known: [bool; 2]) -> Module {
    let (mut text, mut main) = (REPORT_ALL.to_owned(), String::new());
    for (index, table) in tables.iter().enumerate() {
        text += &table.function(index, known);
        _ = writeln!(main, "call @f{index}()\ncall @report_all(i64 {})", 8 * table.rows.len());
    }
    parse_for_test(&format!("{text}function @main() -> i32 {{\n{main}return 0\n}}"))
}

/// Names the first wrong row of each table.
fn compare(tables: &[Table], expected: &[i64], found: &[i64]) -> Verdict {
    assert_eq!(expected.len(), found.len());
    let (mut faults, mut start) = (String::new(), 0);
    for table in tables {
        let mut rows = table.rows.iter().zip(expected[start..].iter().zip(&found[start..]));
        if let Some((row, (a, b))) =
            rows.find(|(_, (a, b))| table.canonical(**a) != table.canonical(**b))
        {
            let (op, from, to) = (table.op, name(table.from), name(table.to));
            _ = write!(faults, "\n  {op}.{from} {row:x?} -> {to} gives {b:#x}, not {a:#x}");
        }
        start += table.rows.len();
    }
    if faults.is_empty() { Ok(()) } else { Err(faults) }
}

/// Gives the optimized program.
fn check(known: [bool; 2]) -> Module {
    let tables = tables();
    let module = program(&tables, known);
    let expected = interpret(&module, &mut Strict).unwrap();
    let [first, _] = ARCHES.map(|arch| {
        let module = module.clone().on(arch);
        let options = opt::Options {
            level: Level::O2,
            whole_program: false,
            has_library: false,
            code: Default::default(),
        };
        let folded = optimized(&module, &options, &[]).unwrap();
        let runs = [
            ("the optimizer", interpret(&folded, &mut Strict)),
            ("optimized code", guarded(|| execute(&folded, &code_options(Level::O2)))),
            ("plain code", guarded(|| execute(&module, &code_options(Level::O0)))),
        ];
        for (what, found) in runs {
            let verdict = found.and_then(|found| compare(&tables, &expected, &found));
            verdict.unwrap_or_else(|fault| panic!("{what} for {arch:?}: {fault}"));
        }
        folded
    });
    first
}

#[test]
fn with_both_operands_constant() {
    let folded = check([true, true]);
    let tables = folded.functions.iter().filter(|it| folded.name(it.symbol).starts_with('f'));
    // A result that is a NaN may be left to the hardware.
    let is_left = |op: &Op| op.is_pure() && op.result_type().is_some_and(|ty| !ty.is_float());
    let left: Vec<_> = tables.flat_map(|it| it.insts()).filter(|inst| is_left(&inst.op)).collect();
    assert!(left.is_empty(), "{} operations are not folded, such as {:?}", left.len(), left[0].op);
}

#[test]
fn with_the_left_operand_constant() {
    check([true, false]);
}

#[test]
fn with_the_right_operand_constant() {
    check([false, true]);
}

#[test]
fn with_no_operand_constant() {
    check([false, false]);
}
