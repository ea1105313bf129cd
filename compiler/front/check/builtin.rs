//! The `__builtin_` functions and types. Most are spelled out here in ordinary operators.

use super::convert::Destination;
use super::scope::{Entity, Namespace};
use super::{Checker, Operator};
use crate::front::library;
use crate::front::names::Name;
use crate::front::tree::{
    BinaryOp, BitOp, Connective, Definition, ExprId, ExprKind, Intrinsic, Linkage, Relation,
};
use crate::front::types::{Integer, Length, MemberDeclaration, Packing, Scalar, Ty, Unsupported};
use crate::ir::Arch;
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
    AssumeAligned,
    Bits(BitOp, Ty),
    Choose,
    Classify(Class),
    ConstantP,
    Expect,
    FindFirstSet(Ty),
    Infinity(Ty),
    LessGreater,
    Nan(Ty),
    ObjectSize,
    /// With the type that it demands, if it is not generic.
    Overflows(BinaryOp, Option<Ty>),
    Parity(Ty),
    Prefetch,
    Quiet(Relation),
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
        let name = if name == "alloca" { name } else { name.strip_prefix("__builtin_")? };
        let width = if name.ends_with('l') { Ty::ULONG } else { Ty::UINT };
        Some(match name {
            "alloca" => Alloca,
            "assume_aligned" => AssumeAligned,
            "bswap16" => Bits(BitOp::SwapBytes, Ty::of(Integer::UShort)),
            "bswap32" => Bits(BitOp::SwapBytes, Ty::UINT),
            "bswap64" => Bits(BitOp::SwapBytes, Ty::ULONG),
            "clz" | "clzl" | "clzll" => Bits(BitOp::LeadingZeros, width),
            "ctz" | "ctzl" | "ctzll" => Bits(BitOp::TrailingZeros, width),
            "popcount" | "popcountl" | "popcountll" => Bits(BitOp::CountOnes, width),
            "parity" | "parityl" | "parityll" => Parity(width),
            "ffs" | "ffsl" | "ffsll" => FindFirstSet(width),
            "choose_expr" => Choose,
            "constant_p" => ConstantP,
            "expect" | "expect_with_probability" => Expect,
            "fpclassify" => Classify(Class::Any),
            "isfinite" => Classify(Class::Finite),
            "isinf" => Classify(Class::Infinite),
            "isinf_sign" => Classify(Class::InfiniteSign),
            "isnan" => Classify(Class::Nan),
            "isnormal" => Classify(Class::Normal),
            "signbit" | "signbitf" | "signbitl" => Classify(Class::Negative),
            "inf" | "huge_val" => Infinity(Ty::DOUBLE),
            "inff" | "huge_valf" => Infinity(Ty::FLOAT),
            "infl" | "huge_vall" => Infinity(Ty::LONG_DOUBLE),
            "nan" => Nan(Ty::DOUBLE),
            "nanf" => Nan(Ty::FLOAT),
            "isgreater" => Quiet(Relation::Greater),
            "isgreaterequal" => Quiet(Relation::GreaterEqual),
            "isless" => Quiet(Relation::Less),
            "islessequal" => Quiet(Relation::LessEqual),
            "islessgreater" => LessGreater,
            "isunordered" => Unordered,
            "object_size" => ObjectSize,
            "prefetch" => Prefetch,
            "trap" => Stop(Intrinsic::Trap),
            "unreachable" => Stop(Intrinsic::Unreachable),
            "va_copy" => VaCopy,
            "va_end" => VaEnd,
            "va_start" => VaStart,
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
            ("s", "l" | "ll") => Some(Ty::LONG),
            ("u", "l" | "ll") => Some(Ty::ULONG),
            _ => return None,
        };
        Some(Builtin::Overflows(op, ty))
    }

    /// How many arguments it needs, and whether more may follow.
    fn arity(self) -> (usize, bool) {
        use Builtin::*;
        match self {
            Infinity(_) | Stop(_) => (0, false),
            Unsupported(_) => (0, true),
            Prefetch | VaStart => (1, true),
            AssumeAligned | Expect => (2, true),
            LessGreater | ObjectSize | Quiet(_) | Unordered | VaCopy => (2, false),
            Choose | Overflows(..) => (3, false),
            Classify(Class::Any) => (6, false),
            _ => (1, false),
        }
    }
}

/// The answer of `__has_builtin`.
pub fn is_builtin(name: &str) -> bool {
    SpecialForm::named(name).is_some()
        || Builtin::named(name).is_some()
        || library::c_function(name.strip_prefix("__builtin_").unwrap_or(name)).is_some()
}

impl Checker<'_> {
    pub(super) fn declare_builtin_types(&mut self) {
        let list = match self.options.arch {
            Arch::Riscv64 => Ty::VOID_POINTER,
            Arch::X86_64 => self.system_v_va_list(),
        };
        let quad = self.program.types.unsupported(Unsupported::Float128, 16, 16);
        self.va_list = list;
        for (name, ty) in [("__builtin_va_list", list), ("__float128", quad)] {
            let name = self.program.names.intern(name);
            self.scopes.bind(name, Entity::Typedef(ty), Span::NONE);
        }
    }

    fn system_v_va_list(&mut self) -> Ty {
        let (names, types) = (&mut self.program.names, &mut self.program.types);
        let fields = [
            ("gp_offset", Ty::UINT),
            ("fp_offset", Ty::UINT),
            ("overflow_arg_area", Ty::VOID_POINTER),
            ("reg_save_area", Ty::VOID_POINTER),
        ];
        let members = fields.map(|(name, ty)| {
            let name = Some(names.intern(name));
            MemberDeclaration { name, ty, span: Span::NONE, width: None, align: 0, packed: false }
        });
        let record = types.new_record(Some(names.intern("__va_list_tag")), false, Span::NONE);
        types.define_record(
            types.record_id(record).expect("a record"),
            &members,
            Packing::default(),
        );
        types.array_of(record, Length::Fixed(1))
    }

    /// Whether the program has left `name` free to be a builtin's.
    pub fn may_be_builtin(&self, name: Name) -> bool {
        match self.scopes.visible(name, Namespace::Ordinary).map(|binding| binding.entity) {
            None => !self.is_sysy(),
            // No library defines `alloca`, so a declaration of it changes nothing.
            Some(Entity::Global(id)) => {
                let global = &self.program.globals[id];
                (global.linkage, global.definition) == (Linkage::External, Definition::None)
                    && self.text(name) == "alloca"
            }
            Some(_) => false,
        }
    }

    pub fn builtin_named(&self, name: Name) -> Option<Builtin> {
        let text = self.text(name);
        let is_reserved =
            ["__builtin_", "__atomic_", "__sync_"].iter().any(|prefix| text.starts_with(prefix));
        Builtin::named(text)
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
                let size = first(self, Ty::ULONG);
                self.intrinsic(Intrinsic::Alloca, &[size], Ty::VOID_POINTER, span)
            }
            Builtin::AssumeAligned => self.cast(args[0], Ty::VOID_POINTER, span),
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
            Builtin::ConstantP => {
                let is_constant =
                    self.is_number(args[0]) || matches!(self.kind_of(args[0]), ExprKind::String(_));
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
            Builtin::ObjectSize => {
                let wants_minimum =
                    self.integer_constant(args[1], "the kind").is_some_and(|kind| kind & 2 != 0);
                self.integer(if wants_minimum { 0 } else { -1 }, Ty::ULONG, span)
            }
            Builtin::Infinity(Ty::LONG_DOUBLE) => {
                self.unsupported_expr("`long double`", Ty::LONG_DOUBLE, span)
            }
            Builtin::Infinity(ty) => self.add(ExprKind::Float(f64::INFINITY), ty, span),
            Builtin::Nan(ty) => match (self.kind_of(args[0]), self.string_text(args[0]).as_str()) {
                (ExprKind::String(_), "" | "0") => self.add(ExprKind::Float(f64::NAN), ty, span),
                _ => self.invalid(span, "a NaN with a payload is not supported"),
            },
            Builtin::Classify(class) => self.classify(class, args, span),
            Builtin::Quiet(relation) => {
                self.binary_at(Operator::Compare(relation), args[0], args[1], span)
            }
            Builtin::LessGreater | Builtin::Unordered => self.reusing(args[0], |this, a| {
                this.reusing(args[1], |this, b| {
                    let tests = match builtin {
                        Builtin::Unordered => {
                            [(Relation::NotEqual, a, a), (Relation::NotEqual, b, b)]
                        }
                        _ => [(Relation::Less, a, b), (Relation::Greater, a, b)],
                    };
                    let [x, y] = tests.map(|(relation, a, b)| {
                        this.binary_at(Operator::Compare(relation), a, b, span)
                    });
                    this.binary(Operator::Logical(Connective::Or), x, y)
                })
            }),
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

    fn intrinsic(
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

    fn classify(&mut self, class: Class, args: &[ExprId], span: Span) -> ExprId {
        let operand = args[args.len() - 1];
        let ty = self.type_of(operand).unqualified();
        let (smallest, bits_type) = match self.types().scalar(ty) {
            Some(Scalar::Float) => (f32::MIN_POSITIVE.into(), Ty::INT),
            Some(Scalar::Double) => (f64::MIN_POSITIVE, Ty::LONG),
            None if self.types().is_arithmetic(ty) => {
                return self.conversion(operand, Ty::INT, span);
            }
            _ => return self.mismatch(operand, "a floating-point number"),
        };
        self.reusing(operand, |this, value| {
            let size = this.intrinsic(Intrinsic::FloatAbs, &[value], ty, span);
            let mut test = |relation, operand, bound: f64| {
                let bound = this.add(ExprKind::Float(bound), ty, span);
                this.binary_at(Operator::Compare(relation), operand, bound, span)
            };
            let infinite = test(Relation::Equal, size, f64::INFINITY);
            let finite = test(Relation::Less, size, f64::INFINITY);
            let large = test(Relation::GreaterEqual, size, smallest);
            let zero = test(Relation::Equal, value, 0.0);
            let negative = test(Relation::Less, value, 0.0);
            let nan = this.binary_at(Operator::Compare(Relation::NotEqual), value, value, span);
            match class {
                Class::Finite => finite,
                Class::Infinite => infinite,
                Class::Nan => nan,
                Class::Normal => this.binary(Operator::Arithmetic(BinaryOp::And), finite, large),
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

    fn overflows(
        &mut self,
        op: BinaryOp,
        demanded: Option<Ty>,
        args: &[ExprId],
        span: Span,
    ) -> ExprId {
        let mut operands = [args[0], args[1], self.value(args[2])];
        for (index, operand) in operands[..2].iter_mut().enumerate() {
            let value = match demanded {
                Some(ty) => self.coerce(*operand, ty, Destination::Argument(index)),
                None => self.value(*operand),
            };
            let Some(integer) = self.types().integer(self.type_of(value)) else {
                return self.mismatch(value, "an integer");
            };
            *operand = self
                .convert(value, if integer.holds(u64::MAX.into()) { Ty::ULONG } else { Ty::LONG });
        }
        let result = self.types().pointee(self.type_of(operands[2])).filter(|ty| !ty.is_const());
        if result.and_then(|ty| self.types().integer(ty)).is_none_or(|ty| ty == Integer::Bool) {
            return self.mismatch(operands[2], "a pointer to an integer");
        }
        self.intrinsic(Intrinsic::Overflows(op), &operands, Ty::of(Integer::Bool), span)
    }

    fn va_list_address(&mut self, list: ExprId) -> ExprId {
        // Where the list is an array, a parameter of its type is a pointer.
        let (address, wanted) = match self.types().element(self.va_list) {
            Some(element) => (self.value(list), element),
            None => (self.address_of(list, self.span_of(list)), self.va_list),
        };
        match self.types().pointee(self.type_of(address)) {
            Some(pointee) if self.program.types.compatible(pointee.unqualified(), wanted) => {
                address
            }
            _ if self.type_of(address).is_error() => address,
            _ => self.mismatch(list, "a `va_list`"),
        }
    }

    pub fn va_arg(&mut self, list: ExprId, ty: Ty, span: Span) -> ExprId {
        let list = self.va_list_address(list);
        if !self.types().is_complete(ty) || self.types().element(ty).is_some() {
            return self.invalid(span, format!("no argument has the type `{}`", self.show(ty)));
        }
        let passed = self.types().promoted_argument(ty);
        if self.types().size(passed) != self.types().size(ty) {
            let message =
                format!("`{}` is passed through `...` as `{}`", self.show(ty), self.show(passed));
            self.warn("varargs", span, message);
        }
        let argument = self.intrinsic(Intrinsic::VaArg, &[list], passed, span);
        self.convert(argument, ty)
    }

    /// The object at address zero, whose members `offsetof` measures.
    pub fn offsetof_base(&mut self, record: Ty, span: Span) -> ExprId {
        let pointer = self.program.types.pointer_to(record);
        let null = self.integer(0, pointer, span);
        self.add(ExprKind::Deref(null), record, span)
    }

    pub fn offsetof(&mut self, place: ExprId, span: Span) -> ExprId {
        let address = self.address_of(place, span);
        let offset = self.conversion(address, Ty::ULONG, span);
        self.try_integer_constant(offset)
            .map_or(offset, |offset| self.integer(offset as i64, Ty::ULONG, span))
    }
}
