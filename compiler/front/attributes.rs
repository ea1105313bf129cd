//! GNU attributes, and the specifiers that act like them.

use super::names::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    AlwaysInline,
    Cold,
    Const,
    Constructor,
    Destructor,
    GnuInline,
    Hidden,
    Inline,
    MayAlias,
    NoInline,
    NoReturn,
    Packed,
    Pure,
    ReturnsTwice,
    ThreadLocal,
    TransparentUnion,
    Unused,
    Used,
    Weak,
}

/// What the name of an attribute means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attribute {
    Flag(Flag),
    Aligned,
    Mode,
    VectorSize,
    Visibility,
    /// It cannot change what a correct program does.
    Harmless,
    /// It would change what a program does.
    Refused,
}

impl Attribute {
    /// `name` is without the underscores that may surround it.
    pub fn named(name: &str) -> Option<Attribute> {
        Some(match name {
            "always_inline" => Attribute::Flag(Flag::AlwaysInline),
            "cold" => Attribute::Flag(Flag::Cold),
            "const" => Attribute::Flag(Flag::Const),
            "constructor" => Attribute::Flag(Flag::Constructor),
            "destructor" => Attribute::Flag(Flag::Destructor),
            "gnu_inline" => Attribute::Flag(Flag::GnuInline),
            "may_alias" => Attribute::Flag(Flag::MayAlias),
            "noinline" | "noipa" => Attribute::Flag(Flag::NoInline),
            "noreturn" => Attribute::Flag(Flag::NoReturn),
            "packed" => Attribute::Flag(Flag::Packed),
            "pure" => Attribute::Flag(Flag::Pure),
            "returns_twice" => Attribute::Flag(Flag::ReturnsTwice),
            "transparent_union" => Attribute::Flag(Flag::TransparentUnion),
            "unused" | "maybe_unused" => Attribute::Flag(Flag::Unused),
            "used" | "externally_visible" => Attribute::Flag(Flag::Used),
            "weak" => Attribute::Flag(Flag::Weak),
            "aligned" => Attribute::Aligned,
            "mode" => Attribute::Mode,
            "vector_size" => Attribute::VectorSize,
            "visibility" => Attribute::Visibility,
            "nothrow"
            | "leaf"
            | "nonnull"
            | "access"
            | "alloc_align"
            | "alloc_size"
            | "artificial"
            | "assume_aligned"
            | "cdecl"
            | "deprecated"
            | "designated_init"
            | "error"
            | "fallthrough"
            | "flatten"
            | "format"
            | "format_arg"
            | "gcc_struct"
            | "hot"
            | "malloc"
            | "no_instrument_function"
            | "no_sanitize"
            | "no_sanitize_address"
            | "no_sanitize_thread"
            | "no_sanitize_undefined"
            | "no_stack_protector"
            | "noclone"
            | "nocommon"
            | "nodiscard"
            | "nonstring"
            | "noplt"
            | "optimize"
            | "regparm"
            | "retain"
            | "returns_nonnull"
            | "sentinel"
            | "stdcall"
            | "sysv_abi"
            | "target"
            | "tls_model"
            | "unavailable"
            | "warn_unused_result"
            | "warning" => Attribute::Harmless,
            "alias"
            | "cleanup"
            | "common"
            | "ifunc"
            | "interrupt"
            | "ms_abi"
            | "ms_struct"
            | "naked"
            | "scalar_storage_order"
            | "section"
            | "symver"
            | "weakref" => Attribute::Refused,
            _ => return None,
        })
    }

    pub fn is_supported(name: &str) -> bool {
        !matches!(Attribute::named(name), None | Some(Attribute::Refused | Attribute::VectorSize))
    }
}

/// An attribute that replaces the declared type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retype {
    /// An integer of this many bytes.
    IntegerMode(u8),
    FloatMode(u8),
    ComplexMode(u8),
    Vector(u16),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    flags: u32,
    /// Zero if none was asked for.
    pub align: u32,
    pub constructor_priority: Option<u16>,
    pub destructor_priority: Option<u16>,
    pub retype: Option<Retype>,
    pub refused: Option<Name>,
}

impl Attributes {
    pub fn has(&self, flag: Flag) -> bool {
        self.flags & 1 << flag as u32 != 0
    }

    pub fn set(&mut self, flag: Flag) {
        self.flags |= 1 << flag as u32;
    }

    /// Whether the entity is needed even if nothing names it.
    pub fn keep_alive(&self) -> bool {
        self.has(Flag::Used) || self.has(Flag::Constructor) || self.has(Flag::Destructor)
    }

    pub fn merge(&mut self, other: Attributes) {
        self.flags |= other.flags;
        self.align = self.align.max(other.align);
        self.constructor_priority = other.constructor_priority.or(self.constructor_priority);
        self.destructor_priority = other.destructor_priority.or(self.destructor_priority);
        self.retype = other.retype.or(self.retype);
        self.refused = other.refused.or(self.refused);
    }
}
