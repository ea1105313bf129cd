//! GNU attributes, and the specifiers that act like them.

use super::names::Name;
use crate::ir::{Privilege, TlsModel, Visibility};
use crate::source::Severity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    /// `_Alignas` gave the alignment.
    Alignas,
    AlwaysInline,
    Cold,
    Common,
    Const,
    Constructor,
    Destructor,
    GnuInline,
    /// The target is a function that chooses the definition.
    Ifunc,
    Inline,
    /// Signed overflow wraps in the function, and pointers of any two types may alias.
    Lenient,
    MayAlias,
    MsAbi,
    Naked,
    NoCommon,
    NoInline,
    NoIpa,
    NoReturn,
    NoStackProtector,
    Packed,
    Pure,
    ReturnsTwice,
    StackProtect,
    ThreadLocal,
    TransparentUnion,
    Uninitialized,
    Unused,
    Used,
    WarnUnusedResult,
    Weak,
    WeakRef,
}

/// An attribute that says where an entity lives, or what becomes of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    Alias,
    Cleanup,
    Ifunc,
    Section,
    Symver,
    TlsModel,
    WeakRef,
}

/// What the name of an attribute means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attribute {
    Flag(Flag),
    Aligned,
    /// A diagnostic for each call that survives optimization.
    CallNotice(Severity),
    Format,
    Interrupt,
    Mode,
    Optimize,
    Placement(Placement),
    Target,
    /// A diagnostic for each use.
    UseNotice(Severity),
    VectorSize,
    Visibility,
    /// It cannot change what a correct program does.
    Harmless,
    /// It is not obeyed, but a program seldom depends on it. It draws a warning.
    Ignored,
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
            "noinline" => Attribute::Flag(Flag::NoInline),
            "noipa" => Attribute::Flag(Flag::NoIpa),
            "noreturn" => Attribute::Flag(Flag::NoReturn),
            "packed" => Attribute::Flag(Flag::Packed),
            "pure" => Attribute::Flag(Flag::Pure),
            "returns_twice" => Attribute::Flag(Flag::ReturnsTwice),
            "transparent_union" => Attribute::Flag(Flag::TransparentUnion),
            "unused" | "maybe_unused" => Attribute::Flag(Flag::Unused),
            "used" | "externally_visible" => Attribute::Flag(Flag::Used),
            "warn_unused_result" => Attribute::Flag(Flag::WarnUnusedResult),
            "weak" => Attribute::Flag(Flag::Weak),
            "common" => Attribute::Flag(Flag::Common),
            "nocommon" => Attribute::Flag(Flag::NoCommon),
            "naked" => Attribute::Flag(Flag::Naked),
            "stack_protect" => Attribute::Flag(Flag::StackProtect),
            "no_stack_protector" => Attribute::Flag(Flag::NoStackProtector),
            "uninitialized" => Attribute::Flag(Flag::Uninitialized),
            "alias" => Attribute::Placement(Placement::Alias),
            "cleanup" => Attribute::Placement(Placement::Cleanup),
            "ifunc" => Attribute::Placement(Placement::Ifunc),
            "section" => Attribute::Placement(Placement::Section),
            "symver" => Attribute::Placement(Placement::Symver),
            "tls_model" => Attribute::Placement(Placement::TlsModel),
            "weakref" => Attribute::Placement(Placement::WeakRef),
            "aligned" => Attribute::Aligned,
            "format" => Attribute::Format,
            "mode" => Attribute::Mode,
            "vector_size" => Attribute::VectorSize,
            "visibility" => Attribute::Visibility,
            "deprecated" => Attribute::UseNotice(Severity::Warning),
            "unavailable" => Attribute::UseNotice(Severity::Error),
            "warning" => Attribute::CallNotice(Severity::Warning),
            "error" => Attribute::CallNotice(Severity::Error),
            "optimize" => Attribute::Optimize,
            "target" => Attribute::Target,
            // Promises and hints, which an optimizer is free to leave unused.
            "access" | "alloc_align" | "alloc_size" | "artificial" | "assume_aligned"
            | "flatten" | "hot" | "leaf" | "malloc" | "nonnull" | "noplt" | "nothrow"
            | "returns_nonnull" => Attribute::Harmless,
            // They steer warnings that kempe does not have.
            "designated_init"
            | "fallthrough"
            | "format_arg"
            | "nodiscard"
            | "nonstring"
            | "sentinel"
            | "tainted_args"
            | "warn_if_not_aligned" => Attribute::Harmless,
            // They turn off what kempe never does.
            "no_address_safety_analysis"
            | "no_icf"
            | "no_instrument_function"
            | "no_profile_instrument_function"
            | "no_sanitize"
            | "no_sanitize_address"
            | "no_sanitize_coverage"
            | "no_sanitize_thread"
            | "no_sanitize_undefined"
            | "no_split_stack"
            | "no_stack_limit"
            | "nocf_check"
            | "noclone" => Attribute::Harmless,
            // They name the default, or mean something only on 32-bit x86.
            "callee_pop_aggregate_return"
            | "cdecl"
            | "fastcall"
            | "gcc_struct"
            | "regparm"
            | "sseregparm"
            | "stdcall"
            | "sysv_abi"
            | "thiscall" => Attribute::Harmless,
            "cf_check"
            | "copy"
            | "fentry_name"
            | "fentry_section"
            | "force_align_arg_pointer"
            | "function_return"
            | "indirect_branch"
            | "indirect_return"
            | "ms_hook_prologue"
            | "no_reorder"
            | "nodirect_extern_access"
            | "noinit"
            | "patchable_function_entry"
            | "persistent"
            | "retain"
            | "simd"
            | "target_clones"
            | "zero_call_used_regs" => Attribute::Ignored,
            "interrupt" => Attribute::Interrupt,
            "ms_abi" | "ms_struct" | "no_caller_saved_registers" | "scalar_storage_order" => {
                Attribute::Refused
            }
            _ => return None,
        })
    }

    pub fn is_supported(name: &str) -> bool {
        // Code that finds `target` goes on to use vector intrinsics.
        use Attribute::{Ignored, Refused, Target, VectorSize};
        !matches!(Attribute::named(name), None | Some(Ignored | Refused | Target | VectorSize))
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormatStyle {
    Print,
    Scan,
}

/// Which argument is a format, and which is the first that it converts. They count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub style: FormatStyle,
    pub string: u8,
    pub first: u8,
}

/// What a declaration wants said to its users.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notice {
    pub severity: Severity,
    pub text: Option<Name>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    flags: u64,
    /// The greatest that was asked for, which is what an object or a member gets, or zero.
    pub align: u32,
    /// The last that was asked for, which is what a type gets, or zero.
    pub type_align: u32,
    pub visibility: Option<Visibility>,
    pub use_notice: Option<Notice>,
    pub call_notice: Option<Notice>,
    pub constructor_priority: Option<u16>,
    pub destructor_priority: Option<u16>,
    pub retype: Option<Retype>,
    /// The symbol that `alias`, `ifunc` or `weakref` names.
    pub target: Option<Name>,
    pub cleanup: Option<Name>,
    pub section: Option<Name>,
    /// The versioned names of `symver`, one a line.
    pub versions: Option<Name>,
    pub tls_model: Option<TlsModel>,
    pub interrupt: Option<Privilege>,
    pub format: Option<Format>,
    pub refused: Option<Name>,
}

impl Attributes {
    pub fn has(&self, flag: Flag) -> bool {
        self.flags & 1 << flag as u32 != 0
    }

    pub fn set(&mut self, flag: Flag) {
        self.flags |= 1 << flag as u32;
    }

    pub fn take(&mut self, flag: Flag) -> bool {
        let had = self.has(flag);
        self.flags &= !(1 << flag as u32);
        had
    }

    /// Zero asks for nothing.
    pub fn ask_alignment(&mut self, align: u32) {
        if align != 0 {
            (self.align, self.type_align) = (self.align.max(align), align);
        }
    }

    /// Whether the entity is needed even if nothing names it.
    pub fn keep_alive(&self) -> bool {
        self.has(Flag::Used) || self.has(Flag::Constructor) || self.has(Flag::Destructor)
    }

    /// One of those that mean something only for a function or for static storage.
    pub fn for_symbols(&self) -> Option<&'static str> {
        match self {
            _ if self.has(Flag::WeakRef) => Some("weakref"),
            _ if self.has(Flag::Ifunc) => Some("ifunc"),
            _ if self.has(Flag::Naked) => Some("naked"),
            _ if self.has(Flag::Common) => Some("common"),
            Attributes { target: Some(_), .. } => Some("alias"),
            Attributes { section: Some(_), .. } => Some("section"),
            Attributes { versions: Some(_), .. } => Some("symver"),
            Attributes { interrupt: Some(_), .. } => Some("interrupt"),
            Attributes { tls_model: Some(_), .. } => Some("tls_model"),
            _ => None,
        }
    }

    pub fn merge(&mut self, other: Attributes) {
        self.flags |= other.flags;
        self.align = self.align.max(other.align);
        self.visibility = other.visibility.or(self.visibility);
        self.use_notice = other.use_notice.or(self.use_notice);
        self.call_notice = other.call_notice.or(self.call_notice);
        self.constructor_priority = other.constructor_priority.or(self.constructor_priority);
        self.destructor_priority = other.destructor_priority.or(self.destructor_priority);
        self.retype = other.retype.or(self.retype);
        self.target = other.target.or(self.target);
        self.cleanup = other.cleanup.or(self.cleanup);
        self.section = other.section.or(self.section);
        self.versions = other.versions.or(self.versions);
        self.tls_model = other.tls_model.or(self.tls_model);
        self.interrupt = other.interrupt.or(self.interrupt);
        self.format = other.format.or(self.format);
        self.refused = other.refused.or(self.refused);
    }
}
