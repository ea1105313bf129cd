//! Tokens, as the preprocessor hands them to the parser.

use super::names::{Literal, Name};
use crate::ir::Visibility;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    /// Where the token was written. A token from a macro's body has the span of the macro's name
    /// in the outermost invocation.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// An identifier or a keyword: `Names::keyword` tells which.
    Identifier(Name),
    Punct(Punct),
    /// A preprocessing number, which need not be a valid constant.
    Number(Literal),
    /// A character constant, spelled with its prefix and both quotes.
    Char(Literal),
    /// A string literal, spelled with its prefix and both quotes.
    String(Literal),
    /// `#pragma pack`: the cap on the alignment of members from here on, or `None` for no cap.
    Pack(Option<u8>),
    /// `#pragma GCC visibility`: that of declarations from here on, or `None` if none is pushed.
    Visibility(Option<Visibility>),
    /// `#pragma weak`: a name, and perhaps a space and the name of which it is an alias.
    Weak(Literal),
    /// `#pragma redefine_extname`: a name, a space, and its symbol.
    Rename(Literal),
    /// Text that is no token of C. The preprocessor reports it; the parser never sees it.
    Stray(Literal),
    /// The end of the unit.
    End,
}

pub fn ends_unit(tokens: &[Token]) -> bool {
    tokens.last().is_some_and(|token| token.kind == TokenKind::End)
}

macro_rules! punctuators {
    ($($name:ident $spelling:literal)*) => {
        /// A punctuator. A digraph is the punctuator that it stands for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Punct {
            $($name),*
        }

        impl Punct {
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Punct::$name => $spelling),*
                }
            }
        }
    };
}

punctuators! {
    LeftParen "(" RightParen ")" LeftBracket "[" RightBracket "]" LeftBrace "{" RightBrace "}"
    Dot "." Arrow "->" Ellipsis "..." Comma "," Semicolon ";" Colon ":" Question "?"
    Plus "+" Minus "-" Star "*" Slash "/" Percent "%" PlusPlus "++" MinusMinus "--"
    Amp "&" Pipe "|" Caret "^" Tilde "~" ShiftLeft "<<" ShiftRight ">>"
    Bang "!" AmpAmp "&&" PipePipe "||"
    Less "<" Greater ">" LessEqual "<=" GreaterEqual ">=" EqualEqual "==" BangEqual "!="
    Equal "=" PlusEqual "+=" MinusEqual "-=" StarEqual "*=" SlashEqual "/=" PercentEqual "%="
    AmpEqual "&=" PipeEqual "|=" CaretEqual "^=" ShiftLeftEqual "<<=" ShiftRightEqual ">>="
    Hash "#" HashHash "##"
}

macro_rules! keywords {
    ($($name:ident: $main:literal $($other:literal)*,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword {
            $($name),*
        }

        impl Keyword {
            pub(super) const SPELLINGS: &[(&str, Keyword)] =
                &[$(($main, Keyword::$name), $(($other, Keyword::$name),)*)*];
        }
    };
}

keywords! {
    Alignas: "_Alignas" "alignas",
    Alignof: "_Alignof" "alignof" "__alignof__" "__alignof",
    Asm: "asm" "__asm__" "__asm",
    Atomic: "_Atomic",
    // The parser puts the last in place of a bracket that another follows.
    Attribute: "__attribute__" "__attribute" "[[",
    Auto: "auto",
    AutoType: "__auto_type",
    BitInt: "_BitInt",
    Bool: "_Bool" "bool",
    Break: "break",
    Case: "case",
    Char: "char",
    Complex: "_Complex" "__complex__" "__complex" "_Imaginary",
    Const: "const" "__const__" "__const",
    Constexpr: "constexpr",
    Continue: "continue",
    Default: "default",
    Do: "do",
    Double: "double",
    Else: "else",
    Enum: "enum",
    Extension: "__extension__",
    Extern: "extern",
    False: "false",
    Float: "float",
    For: "for",
    Generic: "_Generic",
    Goto: "goto",
    If: "if",
    Imag: "__imag__" "__imag",
    Inline: "inline" "__inline__" "__inline",
    Int: "int",
    Int128: "__int128",
    Label: "__label__",
    Long: "long",
    Noreturn: "_Noreturn",
    Nullptr: "nullptr",
    Real: "__real__" "__real",
    Register: "register",
    Restrict: "restrict" "__restrict__" "__restrict",
    Return: "return",
    Short: "short",
    Signed: "signed" "__signed__" "__signed",
    Sizeof: "sizeof",
    Static: "static",
    StaticAssert: "_Static_assert" "static_assert",
    Struct: "struct",
    Switch: "switch",
    ThreadLocal: "_Thread_local" "thread_local" "__thread",
    True: "true",
    Typedef: "typedef",
    Typeof: "typeof" "__typeof__" "__typeof",
    TypeofUnqual: "typeof_unqual" "__typeof_unqual__" "__typeof_unqual",
    Union: "union",
    Unsigned: "unsigned",
    Void: "void",
    Volatile: "volatile" "__volatile__" "__volatile",
    While: "while",
}

const _: () = assert!(size_of::<Token>() == 16);
