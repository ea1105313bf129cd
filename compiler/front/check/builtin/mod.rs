//! The `__builtin_` functions and types. Most are spelled out here in ordinary operators.

mod numbers;
mod processor;
mod query;
mod varargs;

use super::convert::Destination;
use super::machine::MachineBuiltin;
use super::scope::{Entity, Namespace};
use super::{Checker, Operator};
use crate::arch::VaList;
use crate::front::library;
use crate::front::names::Name;
use crate::front::tree::{
    BinaryOp, BitOp, Definition, ExprId, ExprKind, Intrinsic, Linkage, Relation,
};
use crate::front::types::{Integer, Twin, Ty};
use crate::source::Span;

/// A builtin whose operands are not all expressions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SpecialForm {
    Offsetof,
    TypesCompatible,
    VaArg,
}

impl SpecialForm {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "__builtin_offsetof" => Some(SpecialForm::Offsetof),
            "__builtin_types_compatible_p" => Some(SpecialForm::TypesCompatible),
            "__builtin_va_arg" => Some(SpecialForm::VaArg),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Builtin {
    Alloca,
    AllocaAligned,
    AssumeAligned,
    Bits(BitOp, Ty),
    Choose,
    Classify(Class),
    ClassifyType,
    Complex,
    ConstantP,
    CpuInit,
    CpuSupports,
    Expect,
    File,
    FindFirstSet(Ty),
    Function,
    LessGreater,
    Line,
    Machine(MachineBuiltin),
    ObjectSize,
    /// With the type that it demands, if it is not generic.
    Overflows(BinaryOp, Option<Ty>),
    /// The same test, whose third operand only gives the type.
    OverflowsP(BinaryOp),
    Parity(Ty),
    Power(Ty),
    Prefetch,
    Quiet(Relation),
    RedundantSignBits(Ty),
    Special(numbers::Special, Ty),
    Stop(Intrinsic),
    Unordered,
    /// Refused if it is ever lowered, so that a header may hold inline functions that use it.
    Unsupported(Name),
    VaCopy,
    VaEnd,
    VaStart,
}

#[derive(Clone, Copy)]
pub enum Class {
    /// `fpclassify`.
    Any,
    Finite,
    Infinite,
    InfiniteSign,
    Nan,
    Negative,
    Normal,
}

impl Builtin {
    fn named(name: &str) -> Option<Builtin> {
        use Builtin::*;
        if let Some(builtin) = MachineBuiltin::named(name) {
            return Some(Machine(builtin));
        }
        let name = if name == "alloca" { name } else { name.strip_prefix("__builtin_")? };
        let width = match name {
            _ if name.ends_with("ll") => Ty::UINT64,
            _ if name.ends_with('l') => Ty::ULONG,
            _ => Ty::UINT,
        };
        Some(match name {
            "alloca" => Alloca,
            "alloca_with_align" => AllocaAligned,
            "powi" => Power(Ty::DOUBLE),
            "powif" => Power(Ty::FLOAT),
            "powil" => Power(Ty::LONG_DOUBLE),
            "assume_aligned" => AssumeAligned,
            "bswap16" => Bits(BitOp::SwapBytes, Ty::of(Integer::UShort)),
            "bswap32" => Bits(BitOp::SwapBytes, Ty::UINT),
            "bswap64" => Bits(BitOp::SwapBytes, Ty::UINT64),
            "bswap128" => Bits(BitOp::SwapBytes, Ty::of(Integer::UInt128)),
            "clz" | "clzl" | "clzll" => Bits(BitOp::LeadingZeros, width),
            "ctz" | "ctzl" | "ctzll" => Bits(BitOp::TrailingZeros, width),
            "popcount" | "popcountl" | "popcountll" => Bits(BitOp::CountOnes, width),
            "parity" | "parityl" | "parityll" => Parity(width),
            "ffs" | "ffsl" | "ffsll" => FindFirstSet(width),
            "clrsb" => RedundantSignBits(Ty::INT),
            "clrsbl" => RedundantSignBits(Ty::LONG),
            "clrsbll" => RedundantSignBits(Ty::INT64),
            "FILE" => File,
            "FUNCTION" => Function,
            "LINE" => Line,
            "add_overflow_p" => OverflowsP(BinaryOp::Add),
            "sub_overflow_p" => OverflowsP(BinaryOp::Subtract),
            "mul_overflow_p" => OverflowsP(BinaryOp::Multiply),
            "classify_type" => ClassifyType,
            "choose_expr" => Choose,
            "complex" => Complex,
            "constant_p" => ConstantP,
            "expect" | "expect_with_probability" => Expect,
            "fpclassify" => Classify(Class::Any),
            "isfinite" | "finite" | "finitef" | "finitel" => Classify(Class::Finite),
            "isinf" | "isinff" | "isinfl" => Classify(Class::Infinite),
            "isinf_sign" => Classify(Class::InfiniteSign),
            "isnan" | "isnanf" | "isnanl" => Classify(Class::Nan),
            "isnormal" => Classify(Class::Normal),
            "signbit" | "signbitf" | "signbitl" => Classify(Class::Negative),
            "isgreater" => Quiet(Relation::Greater),
            "isgreaterequal" => Quiet(Relation::GreaterEqual),
            "isless" => Quiet(Relation::Less),
            "islessequal" => Quiet(Relation::LessEqual),
            "islessgreater" => LessGreater,
            "isunordered" => Unordered,
            "object_size" | "dynamic_object_size" => ObjectSize,
            "prefetch" => Prefetch,
            "trap" => Stop(Intrinsic::Trap),
            "unreachable" => Stop(Intrinsic::Unreachable),
            "va_copy" => VaCopy,
            "va_end" => VaEnd,
            "va_start" => VaStart,
            _ if let Some((value, ty)) = numbers::Special::named(name) => Special(value, ty),
            _ => return Builtin::checked_arithmetic(name.strip_suffix("_overflow")?),
        })
    }

    fn checked_arithmetic(name: &str) -> Option<Builtin> {
        let operations =
            [("add", BinaryOp::Add), ("sub", BinaryOp::Subtract), ("mul", BinaryOp::Multiply)];
        let (affixes, op) =
            operations.into_iter().find_map(|(word, op)| Some((name.split_once(word)?, op)))?;
        let ty = match affixes {
            ("", "") => None,
            ("s", "") => Some(Ty::INT),
            ("u", "") => Some(Ty::UINT),
            ("s", "l") => Some(Ty::LONG),
            ("u", "l") => Some(Ty::ULONG),
            ("s", "ll") => Some(Ty::INT64),
            ("u", "ll") => Some(Ty::UINT64),
            _ => return None,
        };
        Some(Builtin::Overflows(op, ty))
    }

    /// How many arguments it needs, and whether more may follow.
    fn arity(self) -> (usize, bool) {
        use Builtin::*;
        match self {
            CpuInit | File | Function | Line | Special(numbers::Special::Infinity, _) | Stop(_) => {
                (0, false)
            }
            Unsupported(_) => (0, true),
            Machine(builtin) => builtin.arity(),
            Prefetch | VaStart => (1, true),
            AssumeAligned | Expect => (2, true),
            AllocaAligned | Complex | LessGreater | ObjectSize | Power(_) | Quiet(_)
            | Unordered | VaCopy => (2, false),
            Choose | Overflows(..) | OverflowsP(_) => (3, false),
            Classify(Class::Any) => (6, false),
            _ => (1, false),
        }
    }
}

/// The answer of `__has_builtin`.
pub fn is_builtin(name: &str) -> bool {
    SpecialForm::named(name).is_some()
        || Builtin::named(name).is_some()
        || name
            .strip_prefix("__builtin_")
            .map_or(library::c_function(name), library::prefixed_function)
            .is_some()
}

impl Checker<'_> {
    pub(super) fn declare_builtin_types(&mut self) {
        let list = match self.options.machine.abi.va_list {
            VaList::Pointer => Ty::VOID_POINTER,
            VaList::Record => self.system_v_va_list(),
        };
        self.va_list = list;
        let floats = Twin::ALL.into_iter().filter(|&twin| twin != Twin::Nullptr);
        let others = [("__builtin_va_list", list), ("__float128", Twin::Float128.ty())];
        let wide =
            [("__int128_t", Ty::of(Integer::Int128)), ("__uint128_t", Ty::of(Integer::UInt128))];
        let has_wide = self.options.machine.register_bits == 64;
        let others = others.into_iter().chain(wide.into_iter().filter(|_| has_wide));
        for (name, ty) in floats.map(|twin| (twin.spelling(), twin.ty())).chain(others) {
            let name = self.program.names.intern(name);
            self.scopes.bind(name, Entity::Typedef(ty), Span::NONE);
        }
    }

    /// Whether the program has left `name` free to be a builtin's.
    pub fn may_be_builtin(&self, name: Name) -> bool {
        match self.scopes.visible(name, Namespace::Ordinary).map(|binding| binding.entity) {
            None => !self.is_sysy(),
            // No library defines `alloca`, so a declaration of it changes nothing.
            Some(Entity::Global(id)) => {
                let global = &self.program.globals[id];
                (global.linkage, global.definition) == (Linkage::External, Definition::None)
                    && self.program.names.bytes(name) == b"alloca"
            }
            Some(_) => false,
        }
    }

    pub fn builtin_named(&self, name: Name) -> Option<Builtin> {
        let text = self.text(name);
        let is_reserved =
            ["__builtin_", "__atomic_", "__sync_"].iter().any(|prefix| text.starts_with(prefix));
        Builtin::named(text)
            .or_else(|| self.processor_builtin(text))
            .or_else(|| (is_reserved && !is_builtin(text)).then_some(Builtin::Unsupported(name)))
    }

    pub fn builtin_call(&mut self, builtin: Builtin, args: &[ExprId], span: Span) -> ExprId {
        let (wanted, or_more) = builtin.arity();
        let has_error = args.iter().any(|&arg| self.type_of(arg).is_error());
        if !self.has_argument_count(args.len(), wanted, or_more, span) || has_error {
            return self.poison(span);
        }
        let first = |this: &mut Self, ty| this.coerce(args[0], ty, Destination::Argument(0));
        match builtin {
            Builtin::Alloca => {
                let size = first(self, Ty::SIZE);
                self.intrinsic(Intrinsic::Alloca, &[size], Ty::VOID_POINTER, span)
            }
            Builtin::AllocaAligned => {
                let size = first(self, Ty::SIZE);
                self.aligned_alloca(size, args[1], span)
            }
            Builtin::Power(ty) => {
                let args =
                    [first(self, ty), self.coerce(args[1], Ty::INT, Destination::Argument(1))];
                self.call_runtime(&format!("__powi{}f2", self.float_mode(ty)), &args, ty, span)
            }
            Builtin::AssumeAligned => self.cast(args[0], Ty::VOID_POINTER, span),
            Builtin::Prefetch if self.options.machine.features.prefetch => {
                let address = self.cast(args[0], Ty::VOID_POINTER, span);
                self.intrinsic(Intrinsic::Prefetch, &[address], Ty::VOID, span)
            }
            Builtin::Prefetch | Builtin::VaEnd => self.cast(args[0], Ty::VOID, span),
            Builtin::Bits(op, ty) => {
                let value = first(self, ty);
                self.intrinsic(
                    Intrinsic::Bits(op),
                    &[value],
                    if op == BitOp::SwapBytes { ty } else { Ty::INT },
                    span,
                )
            }
            Builtin::Parity(ty) => {
                let ones = self.builtin_call(Builtin::Bits(BitOp::CountOnes, ty), args, span);
                let one = self.integer(1, Ty::INT, span);
                self.binary(Operator::Arithmetic(BinaryOp::And), ones, one)
            }
            Builtin::FindFirstSet(ty) => {
                let value = first(self, ty);
                self.reusing(value, |this, value| {
                    let zeros = this.intrinsic(
                        Intrinsic::Bits(BitOp::TrailingZeros),
                        &[value],
                        Ty::INT,
                        span,
                    );
                    let [zero, one] = [0, 1].map(|value| this.integer(value, Ty::INT, span));
                    let position = this.binary(Operator::Arithmetic(BinaryOp::Add), zeros, one);
                    this.conditional(value, Some(position), zero)
                })
            }
            Builtin::Choose => match self.integer_constant(args[0], "the condition") {
                Some(condition) => args[if condition != 0 { 1 } else { 2 }],
                None => self.poison(span),
            },
            Builtin::Complex => self.make_complex(args, span),
            Builtin::ConstantP => {
                let is_constant = self.is_decided(args[0])
                    || matches!(self.kind_of(args[0]), ExprKind::String(_));
                self.integer(is_constant.into(), Ty::INT, span)
            }
            Builtin::Expect => {
                let value = first(self, Ty::LONG);
                match self.try_integer_constant(args[1]).filter(|_| !self.is_number(value)) {
                    Some(expected) => {
                        self.add(ExprKind::Expect(value, expected != 0), Ty::LONG, span)
                    }
                    None if self.is_number(args[1]) => self.conversion(value, Ty::LONG, span),
                    None => self.comma_at(args[1], value, span),
                }
            }
            Builtin::ObjectSize => self.object_size(args[0], args[1], span),
            Builtin::CpuInit => self.cpu_init(span),
            Builtin::CpuSupports => self.cpu_supports(args[0], span),
            Builtin::ClassifyType => self.classify_type(args[0], span),
            Builtin::File | Builtin::Function | Builtin::Line => self.source_place(builtin, span),
            Builtin::Special(value, ty) => self.special_float(value, ty, args, span),
            Builtin::RedundantSignBits(ty) => {
                let value = first(self, ty);
                self.redundant_sign_bits(value, span)
            }
            Builtin::OverflowsP(op) => self.would_overflow(op, args, span),
            Builtin::Machine(builtin) => self.machine_builtin(builtin, args, span),
            Builtin::Classify(class) => self.classify(class, args, span),
            Builtin::Quiet(relation) => self.compare_quietly(Some(relation), args, span),
            Builtin::LessGreater => self.compare_quietly(Some(Relation::NotEqual), args, span),
            Builtin::Unordered => self.compare_quietly(None, args, span),
            Builtin::Overflows(op, ty) => self.overflows(op, ty, args, span),
            Builtin::Unsupported(name) => {
                self.unsupported_expr(&format!("`{}`", self.text(name)), Ty::LONG, span)
            }
            Builtin::Stop(intrinsic) => self.intrinsic(intrinsic, &[], Ty::VOID, span),
            Builtin::VaCopy => {
                let lists = [self.va_list_address(args[0]), self.va_list_address(args[1])];
                self.intrinsic(Intrinsic::VaCopy, &lists, Ty::VOID, span)
            }
            Builtin::VaStart if !self.function_is_variadic() => {
                self.invalid(span, "`va_start` needs a function with `...`")
            }
            Builtin::VaStart => {
                let list = self.va_list_address(args[0]);
                self.intrinsic(Intrinsic::VaStart, &[list], Ty::VOID, span)
            }
        }
    }

    /// Takes enough to round the address up.
    fn aligned_alloca(&mut self, size: ExprId, bits: ExprId, span: Span) -> ExprId {
        let slack = match self.integer_constant(bits, "the alignment") {
            Some(bits @ 8..0x8000_0000) if bits.count_ones() == 1 => bits as i64 / 8 - 1,
            Some(_) => {
                return self
                    .invalid(span, "the alignment must be a power of two, of 8 bits or more");
            }
            None => return self.poison(span),
        };
        let [slack, mask] = [slack, !slack].map(|value| self.integer(value, Ty::SIZE, span));
        let size = self.binary(Operator::Arithmetic(BinaryOp::Add), size, slack);
        let start = self.intrinsic(Intrinsic::Alloca, &[size], Ty::VOID_POINTER, span);
        let start = self.conversion(start, Ty::SIZE, span);
        let beyond = self.binary(Operator::Arithmetic(BinaryOp::Add), start, slack);
        let aligned = self.binary(Operator::Arithmetic(BinaryOp::And), beyond, mask);
        self.conversion(aligned, Ty::VOID_POINTER, span)
    }

    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        operands: &[ExprId],
        ty: Ty,
        span: Span,
    ) -> ExprId {
        let list = self.program.expr_lists.add(operands.iter().copied());
        self.add_folded(ExprKind::Intrinsic(intrinsic, list), ty, span, operands)
    }

    /// Lets `build` use the value of `expr` many times, though it is evaluated once.
    fn reusing(&mut self, expr: ExprId, build: impl FnOnce(&mut Self, ExprId) -> ExprId) -> ExprId {
        let value = self.value(expr);
        if self.is_number(value) {
            return build(self, value);
        }
        let (assignment, saved) = self.save(value);
        let result = build(self, saved);
        self.comma(assignment, result)
    }

    /// The object at address zero, whose members `offsetof` measures.
    pub fn offsetof_base(&mut self, record: Ty, span: Span) -> ExprId {
        let pointer = self.program.types.pointer_to(record);
        let null = self.integer(0, pointer, span);
        self.add(ExprKind::Deref(null), record, span)
    }

    pub fn offsetof(&mut self, place: ExprId, span: Span) -> ExprId {
        let address = self.address_of(place, span);
        let offset = self.conversion(address, Ty::SIZE, span);
        self.try_integer_constant(offset)
            .map_or(offset, |offset| self.integer(offset as i64, Ty::SIZE, span))
    }
}
