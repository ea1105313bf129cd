//! The checked program. Names are resolved, every conversion is explicit, and constant
//! subexpressions are folded.

use super::attributes::{Attributes, Flag};
use super::constant::Wide;
use super::library::LibraryFunction;
use super::names::{Name, Names};
use super::pool::{List, Pool};
use super::types::{LocalId, MemberId, RecordId, Ty, Types};
use crate::index::{IndexVec, define_id};
use crate::ir::{AtomicOp, ModuleAsm, Ordering};
use crate::source::Span;
use rustc_hash::FxHashMap;

define_id!(ExprId, "expr");
define_id!(StmtId, "stmt");
define_id!(
    /// A function, or an object with static storage.
    GlobalId,
    "global"
);
define_id!(
    /// A named label, or that of a `case` or `default`.
    LabelId,
    "label"
);
define_id!(InitializerId, "initializer");
define_id!(SwitchId, "switch");
define_id!(BodyId, "body");
define_id!(AsmId, "asm");
define_id!(WideId, "wide");
define_id!(Integer128Id, "integer");

#[derive(Debug)]
pub struct Program {
    pub names: Names,
    pub types: Types,
    pub globals: IndexVec<GlobalId, Global>,
    /// The declaration with linkage of each name.
    pub linked: IndexVec<Name, Option<GlobalId>>,
    /// The definitions that have an asm label, by that label.
    pub relabeled: FxHashMap<Name, GlobalId>,
    pub bodies: IndexVec<BodyId, Body>,
    pub locals: IndexVec<LocalId, Local>,
    pub labels: IndexVec<LabelId, Label>,
    pub exprs: IndexVec<ExprId, Expr>,
    pub wides: IndexVec<WideId, Wide>,
    pub integers: IndexVec<Integer128Id, i128>,
    pub stmts: IndexVec<StmtId, Stmt>,
    pub switches: IndexVec<SwitchId, Switch>,
    pub asms: IndexVec<AsmId, Asm>,
    /// The `asm` outside functions.
    pub assembly: Vec<ModuleAsm>,
    pub initializers: IndexVec<InitializerId, Initializer>,
    pub expr_lists: Pool<ExprId>,
    pub stmt_lists: Pool<StmtId>,
    pub local_lists: Pool<LocalId>,
    pub strings: Pool<u8>,
    /// With debug information: the types that are declared outside functions.
    pub file_types: Vec<(Ty, Span)>,
}

impl Program {
    pub fn new(names: Names, types: Types, tokens: usize) -> Self {
        Program {
            linked: IndexVec::filled(None, names.count()),
            names,
            types,
            globals: Vec::with_capacity(tokens / 32).into(),
            relabeled: FxHashMap::default(),
            asms: IndexVec::new(),
            assembly: Vec::new(),
            bodies: IndexVec::new(),
            locals: Vec::with_capacity(tokens / 12).into(),
            labels: IndexVec::new(),
            exprs: Vec::with_capacity(tokens / 2).into(),
            wides: IndexVec::new(),
            integers: IndexVec::new(),
            stmts: IndexVec::new(),
            switches: IndexVec::new(),
            initializers: IndexVec::new(),
            expr_lists: Pool::default(),
            stmt_lists: Pool::default(),
            local_lists: Pool::default(),
            strings: Pool::default(),
            file_types: Vec::new(),
        }
    }

    pub fn linked(&self, name: Name) -> Option<GlobalId> {
        self.linked.get(name).copied().flatten()
    }

    /// What defines the symbol that the assembler knows as `name`.
    pub fn definition_of(&self, name: Name) -> Option<GlobalId> {
        let defines = |&id: &GlobalId| {
            self.globals[id].definition != Definition::None && self.globals[id].asm_label.is_none()
        };
        self.linked(name).filter(defines).or_else(|| self.relabeled.get(&name).copied())
    }

    /// The bytes before the first zero of the string literal that `pointer` points to.
    pub fn literal_text(&self, mut pointer: ExprId) -> Option<&[u8]> {
        while let ExprKind::Convert(inner) = self.exprs[pointer].kind
            && self.types.pointee(self.exprs[inner].ty).is_some()
        {
            pointer = inner;
        }
        let ExprKind::Address(literal) = self.exprs[pointer].kind else { return None };
        let ExprKind::String(bytes) = self.exprs[literal].kind else { return None };
        self.strings[bytes].split(|&byte| byte == 0).next()
    }

    /// The bits that an initializer's item sets, from the start of the object.
    pub fn item_bits(&self, item: &Item) -> std::ops::Range<u64> {
        let start = item.offset * 8;
        match item.bit_field.and_then(|member| self.types.members[member].bit_field) {
            Some(bits) => start + u64::from(bits.shift)..start + u64::from(bits.shift + bits.width),
            None => start..start + self.types.size(self.exprs[item.value].ty).unwrap_or(0) * 8,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    External,
    Internal,
    /// A static local, or a compound literal at file scope.
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    None,
    /// Filled with zeros, unless an initializer follows.
    Tentative,
    Data(InitializerId),
    Body(BodyId),
    /// Another name for `target`, which is no alias, or for what that function returns.
    Alias {
        target: GlobalId,
        is_ifunc: bool,
    },
    /// What the address of a label points to.
    Label {
        function: GlobalId,
        name: Name,
    },
}

#[derive(Debug)]
pub struct Global {
    pub name: Option<Name>,
    pub asm_label: Option<Name>,
    pub ty: Ty,
    /// The name in the definition, or else in the first declaration.
    pub span: Span,
    pub linkage: Linkage,
    pub definition: Definition,
    pub attributes: Attributes,
    /// Every declaration so far leaves the function's external definition to another unit.
    pub inline_only: bool,
    /// Only a call has declared it.
    pub implicit: bool,
    pub used: bool,
    /// Looked up at the first use. It holds only if the unit does not define the function.
    pub library: Option<LibraryFunction>,
}

impl Global {
    pub fn new(name: Option<Name>, ty: Ty, span: Span, linkage: Linkage) -> Self {
        Global {
            name,
            asm_label: None,
            ty,
            span,
            linkage,
            definition: Definition::None,
            attributes: Attributes::default(),
            inline_only: false,
            implicit: false,
            used: false,
            library: None,
        }
    }

    pub fn library(&self) -> Option<LibraryFunction> {
        self.library.filter(|_| self.definition == Definition::None)
    }

    pub fn never_returns(&self) -> bool {
        self.attributes.has(Flag::NoReturn) || self.library().is_some_and(|known| known.no_return)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Local {
    /// `None` for what the compiler made up, and for an unnamed parameter.
    pub name: Option<Name>,
    pub ty: Ty,
    pub span: Span,
    /// Zero if none was asked for.
    pub align: u32,
    /// The value of a scalar that never changes, if a static initializer may use it.
    pub constant: Option<ExprId>,
    /// That of a `const` aggregate or of a compound literal, which a static initializer may read.
    pub initializer: Option<InitializerId>,
    pub is_register: bool,
    /// It is a pointer that was declared with brackets.
    pub is_array_parameter: bool,
    /// The register that its asm label names.
    pub register: Option<Name>,
    /// The function that gets its address when its scope is left.
    pub cleanup: Option<GlobalId>,
    /// It is exempt from `-ftrivial-auto-var-init`.
    pub stays_unset: bool,
    pub address_taken: bool,
    /// How often it is named, except as the target of an assignment statement. One more if it is
    /// exempt from the warning about that.
    pub uses: u32,
    /// It is the target of such a statement.
    pub is_set: bool,
}

#[derive(Debug)]
pub struct Body {
    pub params: List<LocalId>,
    /// The types in which the arguments arrive. They differ in an old-style definition.
    pub passed: List<Ty>,
    /// These set the lengths of the arrays in the parameters' types.
    pub parameter_lengths: List<ExprId>,
    pub block: StmtId,
    pub closing_brace: Span,
    pub address_taken_labels: Vec<LabelId>,
    pub has_computed_goto: bool,
    pub calls_returns_twice: bool,
}

#[derive(Debug)]
pub struct Label {
    pub is_named: bool,
    /// If its address is taken.
    pub global: Option<GlobalId>,
}

/// The values for an object, in ascending order. Whatever they leave out is zero. An item
/// overlaps an earlier one only where it overrides part of a string or of a whole record.
#[derive(Debug, Default)]
pub struct Initializer {
    pub items: Vec<Item>,
    /// Items may share an expression, which is to be evaluated once.
    pub has_ranges: bool,
    /// The size that it gives to a flexible array. The object is that much larger than its type.
    pub flexible_size: u64,
    /// In the order of the source. A copy that is partly overridden needs them.
    pub selections: Vec<Selection>,
}

/// The choice of the member that holds the value of a union.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    pub offset: u64,
    pub union: RecordId,
    pub member: MemberId,
}

#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub offset: u64,
    /// Of the subobject's type. A string for an array is cut to fit.
    pub value: ExprId,
    pub bit_field: Option<MemberId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub span: Span,
}

/// An lvalue that stands as the operand of anything but `Address`, `Member` or the left of an
/// assignment is read.
#[derive(Clone, Copy, Debug)]
pub enum ExprKind {
    Error,
    /// An integer or a pointer, as `Integer::wrap` leaves it.
    Integer(i64),
    /// A wide integer that is no sign extension of 64 bits.
    Integer128(Integer128Id),
    /// Already rounded, if the type is `float`.
    Float(f64),
    /// A constant of a type that is wider than `double`.
    Wide(WideId),
    /// A complex number, of its real and its imaginary part. No other operator computes one.
    Complex(ExprId, ExprId),
    /// The bytes of the array, with the terminator.
    String(List<u8>),
    Global(GlobalId),
    Local(LocalId),
    CompoundLiteral(LocalId, InitializerId),
    Deref(ExprId),
    Member(ExprId, MemberId),
    /// Also the decay of an array or a function.
    Address(ExprId),
    Convert(ExprId),
    Negate(ExprId),
    Not(ExprId),
    /// Both operands have the result's type, except that a pointer adds or subtracts a `long`.
    Binary(BinaryOp, ExprId, ExprId),
    /// The number of elements between two pointers.
    Difference(ExprId, ExprId),
    Compare(Relation, ExprId, ExprId),
    Logical(Connective, ExprId, ExprId),
    Conditional(ExprId, ExprId, ExprId),
    Comma(ExprId, ExprId),
    Assign(ExprId, ExprId),
    /// A compound assignment or an increment, computed in the type of `operand` unless the target
    /// is a pointer.
    Modify {
        op: BinaryOp,
        target: ExprId,
        operand: ExprId,
        yields_old: bool,
    },
    /// The callee is a pointer.
    Call(ExprId, List<ExprId>),
    /// The size of a variable-length array.
    SizeOf(Ty),
    /// A statement expression, and the expression that ends it.
    Statements(List<StmtId>, Option<ExprId>),
    /// `__builtin_expect`, with whether the value is likely to be other than zero.
    Expect(ExprId, bool),
    Intrinsic(Intrinsic, List<ExprId>),
    /// On an unsigned integer. The operands are its address, and then the value and the expected
    /// value, as far as the operation has them. All but a store give what it held.
    Atomic(AtomicOp, Ordering, List<ExprId>),
    Fence(Ordering),
    /// The frame pointer of the function that is so many calls up.
    FrameAddress(u16),
    /// Valid C that cannot be lowered, by its name.
    Unsupported(Name),
}

impl ExprKind {
    /// Whether it is a constant that is neither complex nor an address.
    #[inline]
    pub fn is_number(self) -> bool {
        use ExprKind::*;
        matches!(self, Integer(_) | Integer128(_) | Float(_) | Wide(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

/// A builtin that no other expression can stand for. A `va_list` operand is its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Alloca,
    Prefetch,
    Trap,
    Unreachable,
    VaStart,
    VaArg,
    VaCopy,
    Bits(BitOp),
    FloatAbs,
    /// The bits of a float, as the signed integer of its size. Of a wider one, the upper sixteen.
    FloatBits,
    /// Stores the wrapped result through the third operand, and tells whether it is inexact.
    /// The first two operands have one size, at least that of `long` and of the result.
    Overflows(BinaryOp),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOp {
    LeadingZeros,
    TrailingZeros,
    CountOnes,
    SwapBytes,
}

#[derive(Clone, Copy, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum StmtKind {
    Expr(ExprId),
    /// The local is in scope to the end of the enclosing `Block`.
    Declare(LocalId, Option<InitializerId>),
    /// The same for a static local.
    DeclareStatic(GlobalId),
    /// A call to make on every way out of the enclosing `Block`.
    Cleanup(ExprId),
    Asm(AsmId),
    Block(List<StmtId>),
    If(ExprId, StmtId, Option<StmtId>),
    Loop(Loop),
    Switch(SwitchId),
    /// Labels whatever comes next.
    Label(LabelId),
    /// With how many of the variable-length arrays and cleanups here are alive at the label too.
    Goto(LabelId, u32),
    ComputedGoto(ExprId),
    Break,
    Continue,
    Return(Option<ExprId>),
}

#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub condition: Option<ExprId>,
    pub step: Option<ExprId>,
    pub body: StmtId,
    /// False for `do`.
    pub tests_first: bool,
    /// A jump may enter the body from outside.
    pub has_label: bool,
}

#[derive(Debug)]
pub struct Switch {
    pub value: ExprId,
    pub body: StmtId,
    /// Disjoint, and ascending as `Integer::exact` gives them.
    pub cases: Vec<Case>,
    pub default: Option<LabelId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub low: i128,
    pub high: i128,
    pub label: LabelId,
    pub span: Span,
}

/// Its text is in the form that [`crate::ir::Asm`] has.
#[derive(Debug, Default)]
pub struct Asm {
    pub template: Box<str>,
    pub operands: Vec<AsmOperand>,
    pub clobbers: Vec<Box<str>>,
    pub volatile: bool,
    /// A `Goto` for each label.
    pub jumps: Vec<StmtId>,
}

#[derive(Debug)]
pub struct AsmOperand {
    pub constraint: Box<str>,
    /// An lvalue, if it is written or its constraint asks for memory.
    pub expr: ExprId,
    pub reads: bool,
    pub writes: bool,
    pub in_memory: bool,
}

const _: () = assert!(size_of::<Expr>() == 32);
