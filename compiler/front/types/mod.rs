//! The types of C. Machines differ in the sign of `char` and in the width of `long` and of pointers.

mod classify;
mod compatible;
mod display;
mod floating;
mod integer;
mod record;
mod redefinition;
mod twin;

pub use integer::Integer;
pub use record::*;
pub use twin::Twin;

use super::names::Name;
use super::pool::{List, Pool};
use crate::arch::{LongDouble, Machine};
use crate::index::{IndexVec, define_id};

use rustc_hash::FxHashMap;

define_id!(EnumId, "enum");
define_id!(
    /// An object with automatic storage.
    LocalId,
    "local"
);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers(u32);

impl Qualifiers {
    pub const NONE: Self = Qualifiers(0);
    pub const CONST: Self = Qualifiers(1);
    pub const VOLATILE: Self = Qualifiers(2);
    pub const RESTRICT: Self = Qualifiers(4);
    pub const ATOMIC: Self = Qualifiers(8);
    const BITS: u32 = 4;

    /// `_Atomic` is no property of an access path, so members and `void` do not take it on.
    pub fn without_atomic(self) -> Self {
        Qualifiers(self.0 & !Self::ATOMIC.0)
    }

    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl std::ops::BitOr for Qualifiers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Qualifiers(self.0 | other.0)
    }
}

/// An entry of [`Types`], with qualifiers. An array carries the qualifiers of its elements.
/// Equal values are the same type, but the same type may have several entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(u32);

impl Ty {
    /// The type of what was already reported. Everything is allowed of it.
    pub const ERROR: Ty = Ty::at(0);
    pub const VOID: Ty = Ty::at(1);
    pub const FLOAT: Ty = Ty::at(2);
    pub const DOUBLE: Ty = Ty::at(3);
    pub const LONG_DOUBLE: Ty = Ty::at(4);
    pub const VOID_POINTER: Ty = Ty::at(5);
    pub const CHAR: Ty = Ty::at(6);
    pub const LONG: Ty = Ty::at(7);
    pub const ULONG: Ty = Ty::at(8);
    pub const PTRDIFF: Ty = Ty::at(9);
    pub const SIZE: Ty = Ty::at(10);
    const FIRST_INTEGER: usize = 11;
    const FIRST_COMPLEX: usize = Ty::FIRST_INTEGER + Integer::ALL.len() + Twin::ALL.len();
    pub const INT: Ty = Ty::of(Integer::Int);
    pub const UINT: Ty = Ty::of(Integer::UInt);
    /// The first of `long` and `long long` that has 64 bits.
    pub const INT64: Ty = Ty::of(Integer::Long);
    pub const UINT64: Ty = Ty::of(Integer::ULong);

    pub const fn of(integer: Integer) -> Ty {
        Ty::at(Ty::FIRST_INTEGER + integer as usize)
    }

    const fn at(index: usize) -> Ty {
        Ty((index as u32) << Qualifiers::BITS)
    }

    fn index(self) -> usize {
        (self.0 >> Qualifiers::BITS) as usize
    }

    pub fn qualifiers(self) -> Qualifiers {
        Qualifiers(self.0 & ((1 << Qualifiers::BITS) - 1))
    }

    pub fn with(self, qualifiers: Qualifiers) -> Ty {
        Ty(self.0 | qualifiers.0)
    }

    pub fn unqualified(self) -> Ty {
        Ty::at(self.index())
    }

    pub fn is_const(self) -> bool {
        self.qualifiers().contains(Qualifiers::CONST)
    }

    pub fn is_volatile(self) -> bool {
        self.qualifiers().contains(Qualifiers::VOLATILE)
    }

    pub fn is_atomic(self) -> bool {
        self.qualifiers().contains(Qualifiers::ATOMIC)
    }

    pub fn is_error(self) -> bool {
        self.unqualified() == Ty::ERROR
    }
}

#[derive(Clone, Copy, Debug)]
pub enum TypeKind {
    Error,
    Void,
    Integer(Integer),
    Enum(EnumId),
    Float,
    Double,
    /// Also `_Float128`, even where that has another format.
    LongDouble,
    /// With the member that is its real part. The next is the imaginary one.
    Complex(MemberId),
    /// It can be declared and measured, and its values are checked as numbers, but not lowered.
    Unsupported(Unsupported),
    Pointer(Ty),
    Array(Ty, Length),
    Function(Signature),
    Record(RecordId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsupported {
    ComplexInteger,
    Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Unknown,
    Fixed(u64),
    /// A hidden `unsigned long` holds it.
    Variable(LocalId),
}

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    pub result: Ty,
    /// Adjusted and unqualified.
    pub params: List<Ty>,
    pub variadic: bool,
    pub prototyped: bool,
    /// It has Microsoft's calling convention.
    pub ms_abi: bool,
}

/// How a scalar is computed with. A pointer is an `unsigned long`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Integer(Integer),
    Float,
    Double,
}

#[derive(Debug)]
pub struct Enum {
    pub tag: Option<Name>,
    /// `None` until the closing brace.
    pub underlying: Option<Integer>,
    pub enumerators: Vec<(Name, i64)>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// A typedef's entry repeats the kind of the type that it names.
    kind: TypeKind,
    typedef: Option<(Name, Ty)>,
    /// Records and enums, which may be completed later, keep their sizes themselves.
    size: Option<u64>,
    /// Zero where the record or enum decides.
    align: u32,
    /// `align` was asked for before the record was complete, and cannot lower its alignment.
    only_raises: bool,
    depth: u32,
    variably_modified: bool,
    may_alias: bool,
    twin: Option<Twin>,
    may_go_unused: bool,
}

impl Entry {
    fn new(kind: TypeKind, size: Option<u64>, align: u32) -> Self {
        let (only_raises, variably_modified, may_alias) = (false, false, false);
        Entry {
            kind,
            typedef: None,
            size,
            align,
            only_raises,
            depth: 0,
            variably_modified,
            may_alias,
            twin: None,
            may_go_unused: false,
        }
    }
}

#[derive(Debug)]
pub struct Types {
    long_double: LongDouble,
    entries: Vec<Entry>,
    pointers: FxHashMap<Ty, Ty>,
    /// Without this, comparing function types that share parts takes exponential time.
    composites: FxHashMap<(Ty, Ty), Option<Ty>>,
    /// A name inside an anonymous member leads to that member.
    member_names: FxHashMap<(RecordId, Name), MemberId>,
    /// `size_t`, which is as wide as a pointer.
    pub size_type: Integer,
    pub params: Pool<Ty>,
    pub records: IndexVec<RecordId, Record>,
    pub members: IndexVec<MemberId, Member>,
    pub enums: IndexVec<EnumId, Enum>,
}

impl Types {
    pub fn new(signed_char: bool, machine: &Machine) -> Self {
        use Integer::*;
        let pointer_size = machine.pointer_size();
        let words = match pointer_size {
            4 => [NarrowLong, NarrowULong, Int, UInt],
            _ => [Long, ULong, Long, ULong],
        };
        let mut types = Types {
            long_double: machine.abi.long_double,
            size_type: words[3],
            entries: Vec::new(),
            pointers: FxHashMap::default(),
            composites: FxHashMap::default(),
            member_names: FxHashMap::default(),
            params: Pool::default(),
            records: IndexVec::new(),
            members: IndexVec::new(),
            enums: IndexVec::new(),
        };
        let scalar = |kind, size: u32| Entry::new(kind, Some(size.into()), size);
        let char = if signed_char { PlainSigned } else { PlainUnsigned };
        types.entries.extend([
            scalar(TypeKind::Error, 1),
            Entry::new(TypeKind::Void, None, 1),
            scalar(TypeKind::Float, 4),
            scalar(TypeKind::Double, 8),
            scalar(TypeKind::LongDouble, 16),
            scalar(TypeKind::Pointer(Ty::VOID), pointer_size),
            scalar(TypeKind::Integer(char), 1),
        ]);
        let integers = Integer::ALL.map(|integer| match (integer, pointer_size) {
            (Long, 4) => LongLong,
            (ULong, 4) => ULongLong,
            _ => integer,
        });
        let integers = words.into_iter().chain(integers);
        types.entries.extend(integers.map(|int| scalar(TypeKind::Integer(int), int.size())));
        types.add_twins();
        types.add_complex_types();
        types.pointers.insert(Ty::VOID, Ty::VOID_POINTER);
        types
    }

    fn add(&mut self, entry: Entry) -> Ty {
        self.entries.push(entry);
        Ty::at(self.entries.len() - 1)
    }

    #[inline]
    fn entry(&self, ty: Ty) -> &Entry {
        &self.entries[ty.index()]
    }

    fn derived(&self, from: Ty, kind: TypeKind, size: Option<u64>, align: u32) -> Entry {
        let variably_modified = self.is_variably_modified(from);
        Entry { depth: self.depth(from) + 1, variably_modified, ..Entry::new(kind, size, align) }
    }

    pub fn pointer_to(&mut self, pointee: Ty) -> Ty {
        if let Some(&pointer) = self.pointers.get(&pointee) {
            return pointer;
        }
        let (kind, size) = (TypeKind::Pointer(pointee), self.size_type.size());
        let pointer = self.add(self.derived(pointee, kind, Some(size.into()), size));
        self.pointers.insert(pointee, pointer);
        pointer
    }

    /// A size that overflows saturates.
    pub fn array_of(&mut self, element: Ty, length: Length) -> Ty {
        let size = match length {
            Length::Fixed(count) => self.size(element).map(|size| size.saturating_mul(count)),
            Length::Unknown | Length::Variable(_) => None,
        };
        let kind = TypeKind::Array(element.unqualified(), length);
        let mut entry = self.derived(element, kind, size, self.align(element));
        entry.variably_modified |= matches!(length, Length::Variable(_));
        self.add(entry).with(element.qualifiers())
    }

    pub fn function(&mut self, signature: Signature) -> Ty {
        let mut entry = self.derived(signature.result, TypeKind::Function(signature), None, 1);
        let deepest = self.params[signature.params].iter().map(|&ty| self.depth(ty)).max();
        entry.depth = entry.depth.max(deepest.unwrap_or(0) + 1);
        self.add(entry)
    }

    pub fn unsupported(&mut self, kind: Unsupported, size: u64, align: u32) -> Ty {
        self.add(Entry::new(TypeKind::Unsupported(kind), Some(size), align))
    }

    pub fn new_enum(&mut self, tag: Option<Name>) -> Ty {
        let id = self.enums.push(Enum { tag, underlying: None, enumerators: Vec::new() });
        self.add(Entry::new(TypeKind::Enum(id), None, 0))
    }

    /// The type that `typedef target name` declares. An `align` of zero keeps the target's.
    pub fn typedef(&mut self, name: Name, target: Ty, align: u32, may_alias: bool) -> Ty {
        if target.is_error() {
            return target;
        }
        let mut entry = self.realigned(target, align);
        entry.typedef = Some((name, target.unqualified()));
        entry.may_alias |= may_alias;
        self.add(entry).with(target.qualifiers())
    }

    /// `ty` with another alignment, which may be lower. Zero keeps its own.
    pub fn aligned(&mut self, ty: Ty, align: u32) -> Ty {
        if align == 0 || ty.is_error() {
            ty
        } else {
            self.add(self.realigned(ty, align)).with(ty.qualifiers())
        }
    }

    fn realigned(&self, ty: Ty, align: u32) -> Entry {
        let entry = *self.entry(ty);
        if align == 0 || self.is_function(ty) {
            entry
        } else {
            Entry { align, only_raises: !self.is_complete(ty), ..entry }
        }
    }

    /// Marks the function that `ty` is, or leads to through pointers and arrays.
    pub fn with_ms_abi(&mut self, ty: Ty) -> Ty {
        let marked = match self.kind(ty) {
            TypeKind::Function(signature) => self.function(Signature { ms_abi: true, ..signature }),
            TypeKind::Pointer(pointee) => {
                let pointee = self.with_ms_abi(pointee);
                self.pointer_to(pointee)
            }
            TypeKind::Array(element, length) => {
                let element = self.with_ms_abi(element);
                self.array_of(element, length)
            }
            _ => ty,
        };
        marked.with(ty.qualifiers())
    }

    /// The name and the unqualified meaning, if `ty` is spelled by a typedef.
    pub fn typedef_of(&self, ty: Ty) -> Option<(Name, Ty)> {
        self.entry(ty).typedef
    }

    /// `ty` as a type whose accesses may touch an object of any type.
    pub fn aliasing_anything(&mut self, ty: Ty) -> Ty {
        let entry = Entry { may_alias: true, ..*self.entry(ty) };
        if ty.is_error() { ty } else { self.add(entry).with(ty.qualifiers()) }
    }

    /// Marks a type that `typedef` has just made.
    pub fn allow_unused(&mut self, named: Ty) {
        self.entries[named.index()].may_go_unused = true;
    }

    /// Whether the type has the attribute `unused`, which then holds for its variables.
    pub fn may_go_unused(&self, ty: Ty) -> bool {
        self.entry(ty).may_go_unused || self.record(ty).is_some_and(|record| record.may_go_unused)
    }

    #[inline]
    pub fn kind(&self, ty: Ty) -> TypeKind {
        self.entry(ty).kind
    }

    /// `None` for an incomplete type, a function and a variable-length array.
    #[inline(always)]
    pub fn size(&self, ty: Ty) -> Option<u64> {
        let entry = self.entry(ty);
        match entry.kind {
            TypeKind::Record(id) => self.records[id].is_complete().then(|| self.records[id].size),
            TypeKind::Enum(id) => self.enums[id].underlying.map(|int| int.size().into()),
            _ => entry.size,
        }
    }

    pub fn align(&self, ty: Ty) -> u32 {
        let entry = self.entry(ty);
        if ty.is_atomic()
            && self.element(ty).is_none()
            && let Some(size @ (2 | 4 | 8 | 16)) = self.size(ty)
        {
            return self.align(ty.unqualified()).max(size as u32);
        }
        match (entry.align, entry.kind) {
            (0, TypeKind::Record(id)) => self.records[id].align,
            (align, TypeKind::Record(id)) if entry.only_raises => align.max(self.records[id].align),
            (0, TypeKind::Enum(id)) => self.enums[id].underlying.map_or(4, Integer::size),
            (align, _) => align,
        }
    }

    /// How far a walk through pointers, elements, parameters and members by value may go down.
    pub fn depth(&self, ty: Ty) -> u32 {
        match self.kind(ty) {
            TypeKind::Record(id) => self.records[id].depth,
            _ => self.entry(ty).depth,
        }
    }

    pub fn is_complete(&self, ty: Ty) -> bool {
        self.size(ty).is_some() || self.is_variable_length(ty)
    }

    pub fn is_variable_length(&self, ty: Ty) -> bool {
        let entry = self.entry(ty);
        entry.size.is_none()
            && matches!(entry.kind, TypeKind::Array(_, length) if length != Length::Unknown)
    }

    pub fn is_variably_modified(&self, ty: Ty) -> bool {
        self.entry(ty).variably_modified
    }

    pub fn may_alias(&self, ty: Ty) -> bool {
        self.entry(ty).may_alias || self.record(ty).is_some_and(|record| record.may_alias)
    }

    #[inline]
    pub fn pointee(&self, ty: Ty) -> Option<Ty> {
        if let TypeKind::Pointer(pointee) = self.entry(ty).kind { Some(pointee) } else { None }
    }

    #[inline]
    pub fn element(&self, ty: Ty) -> Option<Ty> {
        let TypeKind::Array(element, _) = self.entry(ty).kind else { return None };
        Some(element.with(ty.qualifiers()))
    }

    pub fn signature(&self, ty: Ty) -> Option<Signature> {
        if let TypeKind::Function(signature) = self.entry(ty).kind { Some(signature) } else { None }
    }

    pub fn record_id(&self, ty: Ty) -> Option<RecordId> {
        if let TypeKind::Record(id) = self.entry(ty).kind { Some(id) } else { None }
    }

    pub fn record(&self, ty: Ty) -> Option<&Record> {
        self.record_id(ty).map(|id| &self.records[id])
    }

    /// The element of an array of any rank, or else `ty`.
    pub fn innermost(&self, mut ty: Ty) -> Ty {
        while let Some(element) = self.element(ty) {
            ty = element;
        }
        ty
    }
}
