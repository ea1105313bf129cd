//! IR as a textbook's three-address code: `t1 = a * b`, `if t1 < 10 goto b2 else b3`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::liveness::Storage;
use crate::index::IndexVec;
use crate::ir::{
    AbiType, BinaryOp, Call, CallResult, Cond, Content, Conversion, Function, Inst, LocalId,
    LongFloat, Module, Op, Operand, SlotId, SymbolId, Terminator, Test, Type, UnaryOp, Var, eval,
};

/// A string literal shows this many bytes.
const MAX_STRING: usize = 24;
/// A switch shows this many cases.
const MAX_CASES: usize = 8;

/// Makes names unique: a second `x` is `x'2`.
#[derive(Default)]
pub struct Namer(FxHashMap<String, u32>);

impl Namer {
    pub fn unique(&mut self, name: &str) -> String {
        match *self.0.entry(name.to_owned()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name.to_owned(),
            count => format!("{name}'{count}"),
        }
    }
}

/// The names of a module's symbols. A string literal goes by its text.
pub fn symbol_names(module: &Module) -> IndexVec<SymbolId, String> {
    let mut namer = Namer::default();
    let mut names: IndexVec<SymbolId, String> =
        module.symbols.ids().map(|id| namer.unique(module.source_name(id))).collect();
    for data in module.data.iter().filter(|data| module.source_name(data.symbol) == ".Lstr") {
        if let Some(Content::Bytes(bytes)) = data.chunks.first().map(|chunk| &chunk.content) {
            let bytes = bytes.strip_suffix(&[0]).unwrap_or(bytes);
            let shown = bytes[..bytes.len().min(MAX_STRING)].escape_ascii();
            let rest = if bytes.len() > MAX_STRING { "..." } else { "" };
            names[data.symbol] = format!("\"{shown}{rest}\"");
        }
    }
    for &label in module.functions.iter().flat_map(|function| &function.labels) {
        names[label] = format!("&{}", module.source_name(label).trim_start_matches(".L"));
    }
    names
}

pub struct Notation<'e> {
    function: &'e Function,
    symbols: &'e IndexVec<SymbolId, String>,
    vars: IndexVec<Var, String>,
    slots: IndexVec<SlotId, String>,
}

impl<'e> Notation<'e> {
    pub fn new(function: &'e Function, symbols: &'e IndexVec<SymbolId, String>) -> Self {
        let mut namer = Namer::default();
        let locals: IndexVec<LocalId, String> =
            function.locals.iter().map(|local| namer.unique(&local.name)).collect();
        let mut taken: FxHashSet<&str> = locals.iter().map(String::as_str).collect();
        function.for_each_symbol(|symbol| _ = taken.insert(&symbols[symbol]));
        let mut temporaries = (1u32..).map(|n| format!("t{n}")).filter(|it| !taken.contains(&**it));
        // IR text may give one local several variables.
        let mut versions = Namer::default();
        let mut name = |local: Option<LocalId>| match local {
            Some(local) => versions.unique(&locals[local]),
            None => temporaries.next().unwrap_or_default(),
        };
        let vars = function.vars.iter().map(|var| name(var.local)).collect();
        let slots = function.slots.iter().map(|slot| name(slot.local)).collect();
        Notation { function, symbols, vars, slots }
    }

    pub fn var(&self, var: Var) -> &str {
        &self.vars[var]
    }

    /// `None` for a temporary.
    pub fn variable(&self, storage: Storage) -> Option<&str> {
        match storage {
            Storage::Var(var) => self.function.vars[var].local.map(|_| self.var(var)),
            Storage::Slot(slot) => self.function.slots[slot].local.map(|_| &*self.slots[slot]),
        }
    }

    pub fn operand(&self, operand: Operand, ty: Type) -> String {
        match operand {
            Operand::Var(var) => self.vars[var].clone(),
            Operand::Slot(slot, offset) => displaced(&address_of(&self.slots[slot]), offset.into()),
            Operand::Global(id, offset) => displaced(&address_of(&self.symbols[id]), offset.into()),
            Operand::Const(bits) => constant(ty, bits),
        }
    }

    fn address(&self, address: Operand) -> String {
        self.operand(address, self.function.address_type)
    }

    /// The object at an address: `total`, `*p` or `*(p + 8)`.
    fn object(&self, address: Operand, offset: i32) -> String {
        let (name, own) = match address {
            Operand::Slot(slot, own) => (&self.slots[slot], own),
            Operand::Global(symbol, own) => (&self.symbols[symbol], own),
            _ if offset == 0 => return format!("*{}", self.address(address)),
            _ => return format!("*({})", displaced(&self.address(address), offset.into())),
        };
        match i64::from(own) + i64::from(offset) {
            0 => name.clone(),
            offset => format!("*({})", displaced(&address_of(name), offset)),
        }
    }

    pub fn inst(&self, inst: &Inst) -> String {
        match inst.dest {
            Some(dest) => format!("{} = {}", self.vars[dest], self.op(&inst.op)),
            None => self.op(&inst.op),
        }
    }

    pub fn op(&self, op: &Op) -> String {
        let show = |operand, ty| self.operand(operand, ty);
        match *op {
            Op::Copy { ty, value } => show(value, ty),
            Op::Unary { op, ty, value } => unary(op, &show(value, ty)),
            Op::Binary { op: BinaryOp::Sub, ty, lhs: Operand::Const(0), rhs, .. } => {
                format!("-{}", show(rhs, ty))
            }
            Op::Binary { op, ty, lhs, rhs, .. } => {
                format!("{} {} {}", show(lhs, ty), binary(op), show(rhs, ty))
            }
            Op::Convert { op, from, to, value } => {
                format!("({}){}", cast(op, to), show(value, from))
            }
            Op::Compare(Test { cond, ty, lhs, rhs }) => {
                format!("{} {} {}", show(lhs, ty), relation(cond), show(rhs, ty))
            }
            Op::Select(ref it) => {
                let [yes, no] = [it.if_true, it.if_false].map(|value| show(value, it.ty));
                format!("{} ? {yes} : {no}", self.op(&Op::Compare(it.test)))
            }
            Op::Load { address, offset, .. } => self.object(address, offset),
            Op::Store { access, address, offset, value } => {
                let ty = access.ty.value_type();
                format!("{} = {}", self.object(address, offset), show(value, ty))
            }
            Op::MemCopy { to, from, size, .. } => {
                format!("memcpy({}, {}, {size})", self.address(to), self.address(from))
            }
            Op::MemFill { to, byte, size, .. } => {
                format!("memset({}, {byte}, {size})", self.address(to))
            }
            Op::Call(ref call) => self.call(call),
            Op::StackAlloc { size, .. } => format!("alloca({})", show(size, Type::I64)),
            Op::Atomic(ref atomic) => {
                let name = format!("{:?}", atomic.op).to_lowercase();
                format!(
                    "atomic_{name}({})",
                    self.operand(atomic.address, self.function.address_type)
                )
            }
            Op::LongFloat(ref long) => self.long_float(long),
            Op::Prefetch { address } => {
                format!("prefetch({})", self.operand(address, self.function.address_type))
            }
            Op::Fence(_) => "fence()".to_owned(),
            Op::Asm(ref asm) => format!("asm({:.MAX_STRING$?})", asm.template),
            Op::FrameAddress(_) => "frame_address()".to_owned(),
            Op::StackSave(_) => "stack_save()".to_owned(),
            Op::StackRestore { mark } => format!("stack_restore({})", self.address(mark)),
            Op::VaStart { list } => format!("va_start({})", self.object(list, 0)),
            Op::VaArg { list, .. } => format!("va_arg({})", self.object(list, 0)),
            Op::VaArgAggregate { list, to, .. } => {
                format!("{} = va_arg({})", self.object(to, 0), self.object(list, 0))
            }
        }
    }

    fn long_float(&self, long: &LongFloat) -> String {
        let show = |address| self.object(address, 0);
        match *long {
            LongFloat::Binary { op, to, lhs, rhs } => {
                format!("{} = {} {} {}", show(to), show(lhs), binary(op), show(rhs))
            }
            LongFloat::Compare { cond, lhs, rhs } => {
                format!("{} {} {}", show(lhs), relation(cond), show(rhs))
            }
            LongFloat::From { from, to, value, .. } => {
                format!("{} = (long double){}", show(to), self.operand(value, from))
            }
            LongFloat::Give { from } => format!("result = {}", show(from)),
            LongFloat::Take { to } => format!("{} = result", show(to)),
            LongFloat::To { to, is_unsigned, from } => {
                let op = match is_unsigned {
                    _ if to.is_float() => Conversion::FloatToFloat,
                    true => Conversion::FloatToUnsigned,
                    false => Conversion::FloatToSigned,
                };
                format!("({}){}", cast(op, to), show(from))
            }
        }
    }

    fn passed(&self, value: Operand, ty: AbiType) -> String {
        match ty {
            AbiType::Scalar(ty) => self.operand(value, ty),
            AbiType::Aggregate(_) => self.object(value, 0),
        }
    }

    fn call(&self, call: &Call) -> String {
        let args: Vec<_> = call.args.iter().map(|it| self.passed(it.value, it.ty)).collect();
        let callee = match call.direct_callee() {
            Some(symbol) => self.symbols[symbol].clone(),
            None => format!("(*{})", self.address(call.callee)),
        };
        match call.result {
            CallResult::Aggregate { to, .. } => {
                format!("{} = {callee}({})", self.object(to, 0), args.join(", "))
            }
            _ => format!("{callee}({})", args.join(", ")),
        }
    }

    pub fn terminator(&self, terminator: &Terminator) -> String {
        match *terminator {
            Terminator::Jump(to) => format!("goto {to:?}"),
            Terminator::Branch { test, if_true, if_false, .. } => {
                format!("if {} goto {if_true:?} else {if_false:?}", self.op(&Op::Compare(test)))
            }
            Terminator::Switch(ref switch) => {
                let mut text = format!("switch {} {{", self.operand(switch.value, switch.ty));
                for case in switch.cases.iter().take(MAX_CASES) {
                    let high = (case.high != case.low).then(|| format!("..{}", case.high));
                    text +=
                        &format!(" {}{}: {:?},", case.low, high.unwrap_or_default(), case.target);
                }
                let rest = if switch.cases.len() > MAX_CASES { " ...," } else { "" };
                format!("{text}{rest} default: {:?} }}", switch.default)
            }
            Terminator::Goto(ref goto) => {
                let edge = |&(label, to)| format!("{}: {to:?}", address_of(&self.symbols[label]));
                let mut edges: Vec<_> = goto.edges.iter().take(MAX_CASES).map(edge).collect();
                edges.extend((goto.edges.len() > MAX_CASES).then(|| "...".to_owned()));
                let address = self.operand(goto.address, self.function.address_type);
                format!("goto *{address} {{ {} }}", edges.join(", "))
            }
            Terminator::Return(value) => match value.zip(self.function.result) {
                Some((value, ty)) => {
                    format!("return {}", self.passed(value, ty))
                }
                None => "return".to_owned(),
            },
            Terminator::ReturnValues(_) => unreachable!("only the back end returns several values"),
            Terminator::Unreachable => "unreachable".to_owned(),
            Terminator::Trap => "trap".to_owned(),
        }
    }
}

pub fn constant(ty: Type, bits: i64) -> String {
    match ty {
        Type::F32 => format!("{:?}", eval::to_float(ty, bits) as f32),
        Type::F64 => format!("{:?}", eval::to_float(ty, bits)),
        _ => bits.to_string(),
    }
}

fn address_of(name: &str) -> String {
    if name.starts_with('"') { name.to_owned() } else { format!("&{name}") }
}

fn displaced(base: &str, offset: i64) -> String {
    match offset {
        0 => base.to_owned(),
        ..0 => format!("{base} - {}", offset.unsigned_abs()),
        _ => format!("{base} + {offset}"),
    }
}

fn unary(op: UnaryOp, value: &str) -> String {
    match op {
        UnaryOp::Extend8 => format!("(signed char){value}"),
        UnaryOp::Extend16 => format!("(short){value}"),
        UnaryOp::FNeg => format!("-{value}"),
        UnaryOp::LeadingZeros => format!("clz({value})"),
        UnaryOp::TrailingZeros => format!("ctz({value})"),
        UnaryOp::CountOnes => format!("popcount({value})"),
        UnaryOp::SwapBytes => format!("bswap({value})"),
        UnaryOp::FAbs => format!("fabs({value})"),
        UnaryOp::ThreadAddress => format!("thread_local({value})"),
        UnaryOp::FSqrt => format!("sqrt({value})"),
    }
}

fn binary(op: BinaryOp) -> &'static str {
    use BinaryOp::*;
    match op {
        Add | PtrAdd | FAdd => "+",
        Sub | FSub => "-",
        Mul | FMul => "*",
        SMulHigh | UMulHigh => "mulhigh",
        SDiv | UDiv | FDiv => "/",
        SRem | URem => "%",
        And => "&",
        Or => "|",
        Xor => "^",
        Shl => "<<",
        UShr | SShr => ">>",
        RotateLeft => "rotl",
    }
}

fn relation(cond: Cond) -> &'static str {
    use Cond::*;
    match cond {
        Eq | FEq => "==",
        Ne | FNe => "!=",
        SLt | ULt | FLt => "<",
        SLe | ULe | FLe => "<=",
        SGt | UGt | FGt => ">",
        SGe | UGe | FGe => ">=",
    }
}

fn cast(op: Conversion, to: Type) -> &'static str {
    match (op, to) {
        (Conversion::Bitcast, _) => "bits",
        (Conversion::ZeroExtend | Conversion::FloatToUnsigned, Type::I128) => "unsigned __int128",
        (Conversion::ZeroExtend, _) | (Conversion::FloatToUnsigned, Type::I64) => "unsigned long",
        (Conversion::FloatToUnsigned, _) => "unsigned",
        (_, Type::I32) => "int",
        (_, Type::I64) => "long",
        (_, Type::I128 | Type::V128) => "__int128",
        (_, Type::F32) => "float",
        (_, Type::F64) => "double",
    }
}
